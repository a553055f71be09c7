"""Findings on a matrix or a stack of them: which way round it lies, and whether it is a map."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eea_bench.formats.foreign.tables.layout import find_layout
from eea_bench.formats.foreign.tables.of_variable import table_of_matrix
from eea_bench.formats.importing.arrays import squeezed
from eea_bench.formats.importing.guessing.findings import Changes, Findings
from eea_bench.formats.importing.guessing.links import objections_to
from eea_bench.formats.importing.guessing.survey import survey
from eea_bench.formats.importing.request import Request
from eea_bench.formats.variable import describe_shape
from eea_bench.model.arrays import Floats
from eea_bench.model.network.deployment import AXES

Naming = tuple[str, bool] | None
"""What `named_as` makes of an axis's labels."""

_SMALLEST_MAP, _MOST_OBLONG, _MOST_ROWS, _WINDOW = 8, 3, 64, 200


def judge_matrix(
    sample: NDArray[Any], shape: tuple[int, int], request: Request, namings: Sequence[Naming] = ()
) -> Findings:
    """`namings` are those of the rows and of the columns."""
    findings = Findings()
    if request.best_beam or request.map:
        return findings
    is_map = not any(namings) and is_smooth(sample, request)
    if len(request.files) > 1:
        ways: list[Changes] = [{"map": True}, {"best_beam": True}]
        is_grid = is_map or min(shape) > 64
        return Findings(readings=(ways if is_grid else ways[::-1]) * (min(shape) > 1))
    if request.stations_in:
        return findings
    if is_map:
        findings.note("its values change smoothly both ways, like one station's radio map")
        findings.readings.append({"map": True})
    votes: dict[str, bool] = {}
    for at, naming in enumerate(namings):
        if naming:
            stations_in = AXES[at if naming[0] == "stations" else 1 - at]
            votes[stations_in] = votes.get(stations_in, False) or naming[1]
    if shape[0] == shape[1] > 1:
        findings.readings += [{"stations_in": axis} for axis in (list(votes) or AXES)]
        findings.readings += [{"map": True}] * (not is_map and not any(namings) and shape[0] > 4)
    elif len(votes) == 1 and not request.stations and shape != (1, 1):
        [(axis, sure)] = votes.items()
        if axis != AXES[shape[1] < shape[0]]:
            findings.note(
                f"its labels put the stations in the {axis}, but that is the longer axis", sure
            )
            findings.readings.append({"stations_in": axis})
    return findings


def judge_rows(matrix: NDArray[Any], request: Request) -> Findings:
    """Rows that hold no links, in a matrix with a column for each user. No flag leaves them out."""
    if len(matrix) > _MOST_ROWS or matrix.shape[1] < _SMALLEST_MAP or request.map:
        return Findings()
    turned = matrix[:, :: matrix.shape[1] // _WINDOW + 1].T
    layout = find_layout(table_of_matrix(turned, "rows"), request.absent_words)
    found = objections_to(list(survey(layout).columns.values()), request.declared)
    causes = (f"row {x.column.at + 1} of the values looks like {x.looks_like}" for x in found[:3])
    return Findings(doubts=[f"{'; '.join(causes)}. If so, delete it"] * bool(found))


def judge_stack(values: NDArray[Any], request: Request, from_matlab: bool) -> Findings:
    """An array of three axes or more, which the flags may not have explained."""
    shape = squeezed(values.shape, 3)
    if request.map or request.drops_in:
        return Findings()
    if request.best_beam:
        doubt = f"its last axis is taken as {shape[-1]} beams, though it is the longest"
        return Findings(doubts=[doubt] * (shape[-1] > max(shape[:-1])))
    values, words = values.reshape(shape), describe_shape(values.shape)
    if len(shape) > 3:
        return Findings(readings=[{"map": True, "best_beam": True, "stations_in": None}])
    maps: list[Changes] = [{"map": True, "stations_in": None}, {"map": True, "stations_in": "last"}]
    smooth = [is_smooth(values[0], request), is_smooth(values[:, :, 0], request)]
    if not any(smooth):  # Small maps show their order only together.
        order = _orderliness(_levels(values, request, _WINDOW // 4))
        smooth = [min(order[1:]) > max(1.5, order[0]), min(order[:2]) > max(1.5, order[2])]
    last = smooth[1] > smooth[0] or (smooth[0] == smooth[1] and shape[2] < shape[0])
    if 1 in shape:
        if shape.count(1) > 1 or shape[1] == 1 or request.stations_in:
            return Findings()
        doubt = f"its {words} values are taken as stations and users, but may be one station's map"
        return Findings(doubts=[doubt], readings=[maps[shape[2] == 1]])
    drops: list[Changes] = [{"drops_in": "last"}, {"drops_in": "first"}]
    # MATLAB's pages are most often drops. Elsewhere, a short axis is most often transmitters.
    maps_first = any(smooth) or (not from_matlab and min(shape[0], shape[2]) < shape[1])
    readings = [maps[last], *drops] if maps_first else [*drops, maps[last]]
    readings += [maps[not last]] * (not any(smooth) and shape[0] >= shape[2]) + [
        {"best_beam": True}
    ]
    doubt = (
        f"the last axis of its {words} values is taken as {shape[2]} drops, but they may be maps, "
        "or beams. If it holds antennas or subcarriers, average over it in linear power"
    )
    return Findings(doubts=[doubt], readings=readings)


def is_smooth(matrix: NDArray[Any], request: Request) -> bool:
    """Whether neighbours are more alike than distant values, along both axes."""
    if min(matrix.shape) < _SMALLEST_MAP:
        return False
    levels = _levels(matrix, request, _WINDOW)

    def change(each: Floats, step: int) -> float:
        changes = abs(each[step:] - each[:-step])
        return float(np.median(known)) if (known := changes[np.isfinite(changes)]).size else 0.0

    if all(change(x, 1) < 0.5 * change(x, len(x) // 3 + 1) for x in (levels, levels.T)):
        return True
    # Shadowing hides that. A network listed cell by cell has order too, but is far from square.
    return max(matrix.shape) <= _MOST_OBLONG * min(matrix.shape) and min(_orderliness(levels)) > 3


def _levels(values: NDArray[Any], request: Request, width: int) -> Floats:
    """The middle of an array, in dB, with NaN for what is not heard."""
    middle = values[tuple(slice(max(0, n - width) // 2, (n + width) // 2) for n in values.shape)]
    levels = np.where(request.declared.heard(middle), middle, np.nan).astype(np.float64)
    levels = np.log10(levels) if request.declared.meaning.linear else levels
    return np.where(np.isfinite(levels), levels, np.nan)


def _orderliness(levels: Floats) -> list[float]:
    """For each axis, how much more alike its neighbours are than if shuffled, in deviations."""
    known, scores = levels[np.isfinite(levels)], []
    filled = np.nan_to_num(levels - (known.mean() if known.size else 0))
    for axis, length in enumerate(levels.shape):
        slices = np.moveaxis(filled, axis, 0).reshape(length, -1)
        products = slices @ slices.T
        apart = np.diag(products)[:, None] + np.diag(products) - 2 * products
        orders = np.random.default_rng(0).random((100, length)).argsort()
        shuffled = apart[orders[:, :-1], orders[:, 1:]].sum(axis=1)
        gain = shuffled.mean() - np.trace(apart, offset=1)
        scores.append(float(gain / shuffled.std()) if length > 3 and shuffled.std() else 0.0)
    return scores
