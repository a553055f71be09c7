"""The paper's claims, each as comparisons that the data can bear out or refute."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from eea_bench.model.arrays import Floats
from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.statistics import estimate
from eea_bench.report.compose.document import Table
from eea_bench.report.load.grid import Grid, value_text
from eea_bench.report.paper.convergence import SETTLED_BY, SETTLED_WITHIN, Convergence
from eea_bench.report.paper.verdicts import Prediction, Tally, tally
from eea_bench.report.wording import NONE

RIVAL = "eeauf"


@dataclass(frozen=True)
class Evidence:
    """The data, with one solver in the part of the paper's EEA."""

    analysis: Analysis
    grid: Grid
    convergence: Convergence
    solver: str

    def cube(self, metric: str, solver: str) -> Floats:
        """By M, pico power and drop; NaN where a run is not done."""
        grid, results = self.grid, self.analysis.results
        samples, quantity = results.samples, self.analysis.quantities.get(metric)
        cube = np.full((len(grid.series_values), len(grid.x.values), samples.max() + 1), np.nan)
        if quantity and solver in results.solvers:
            values = quantity.values[:, results.solvers.index(solver)]
            for (series, x), rows in grid.rows.items():
                at = (grid.series_values.index(series), grid.x.values.index(x))
                cube[at][samples[rows]] = values[rows]
        return cube

    def both(self, metric: str) -> dict[str, Floats]:
        return {"EEA": self.cube(metric, self.solver), "EEAUF": self.cube(metric, RIVAL)}

    def by_antennas(self, cube: Floats) -> list[tuple[str, Floats]]:
        return list(zip(map(value_text, self.grid.series_values), cube, strict=True))

    def by_power(self, curve: Floats, group: str) -> list[Prediction]:
        powers = zip(self.grid.x.values, curve, strict=True)
        return [Prediction(drops, group, f"{value_text(power)} dBm") for power, drops in powers]


def _falls_with_power(data: Evidence, metric: str) -> Tally:
    return tally(
        [
            Prediction(curve[0] - curve[-1], method, f"M = {antennas}")
            for method, cube in data.both(metric).items()
            for antennas, curve in data.by_antennas(cube)
        ]
    )


def _moves_with_antennas(data: Evidence, metric: str, sign: int) -> Tally:
    return tally(
        [
            each
            for method, cube in data.both(metric).items()
            for (fewer, before), (more, after) in pairwise(data.by_antennas(cube))
            for each in data.by_power(
                sign * (after - before), f"{method} from M = {fewer} to {more}"
            )
        ]
    )


def _beats_rival(data: Evidence, metric: str) -> Tally:
    own, rival = data.both(metric).values()
    leads = data.by_antennas(own - rival)
    return tally([each for m, lead in leads for each in data.by_power(lead, f"M = {m}")])


def _peaks_inside(data: Evidence, metric: str) -> Tally:
    predictions = []
    for method, cube in data.both(metric).items():
        for antennas, curve in data.by_antennas(cube) if cube.shape[1] > 2 else []:
            peak = max(curve[1:-1], key=lambda drops: np.nan_to_num(estimate(drops).mean))
            predictions += [
                Prediction(peak - end, f"the {side} for {method}", f"M = {antennas}")
                for side, end in (("rise", curve[0]), ("fall", curve[-1]))
            ]
    return tally(predictions, chosen_among=max(len(data.grid.x.values) - 2, 1))


def _settles(data: Evidence, layer: str) -> Tally | None:
    if (data.solver, layer) == ("eea-stable", "inner"):
        return None  # It has no inner loop.
    shares = data.convergence.settled.get((data.solver, layer), np.empty(0))
    return tally([Prediction(shares - 0.5, "over all points")])


_EVERY_POINT = "EEA against EEAUF at every point"
_NEXT_M = "each M against the next, for both methods at every power"
_SETTLES = (
    f"from iteration {SETTLED_BY} on, it has stopped or is within {SETTLED_WITHIN['outer']:.0%} "
    "of its last value"
)

_CLAIMS: list[tuple[str, str, str, Callable[[Evidence], Tally | None]]] = [
    (
        "Fig. 1",
        "Mean rate falls with pico power",
        "lowest against highest power, for both methods at every M",
        lambda data: _falls_with_power(data, "mean_rate"),
    ),
    (
        "Fig. 1",
        "Mean rate rises with M",
        _NEXT_M,
        lambda data: _moves_with_antennas(data, "mean_rate", 1),
    ),
    (
        "Fig. 1",
        "EEA has a higher mean rate than EEAUF",
        _EVERY_POINT,
        lambda data: _beats_rival(data, "mean_rate"),
    ),
    (
        "Fig. 2",
        "Mean EE rises and then falls with pico power",
        "the best inner power against both ends, for both methods at every M",
        lambda data: _peaks_inside(data, "mean_ee"),
    ),
    (
        "Fig. 2",
        "Mean EE falls with M",
        _NEXT_M,
        lambda data: _moves_with_antennas(data, "mean_ee", -1),
    ),
    (
        "Fig. 2",
        "EEA has a higher mean EE than EEAUF",
        _EVERY_POINT,
        lambda data: _beats_rival(data, "mean_ee"),
    ),
    (
        "Fig. 3",
        "The outer loop converges fast",
        f"F settles in most runs: {_SETTLES}",
        lambda data: _settles(data, "outer"),
    ),
    (
        "Fig. 3",
        "The inner loop converges fast, though it may fluctuate",
        f"G settles in most inner loops: likewise, but within {SETTLED_WITHIN['inner']:.0%}",
        lambda data: _settles(data, "inner"),
    ),
    (
        "Abstract",
        "EEA has a higher system throughput",
        _EVERY_POINT,
        lambda data: _beats_rival(data, "sum_rate"),
    ),
    (
        "Abstract",
        "EEA has a higher network EE",
        _EVERY_POINT,
        lambda data: _beats_rival(data, "network_ee"),
    ),
]


def claims_table(analysis: Analysis, grid: Grid, convergence: Convergence) -> Table:
    printed, stable = (
        Evidence(analysis, grid, convergence, each) for each in ("eea", "eea-stable")
    )

    def rows() -> Iterator[list[str]]:
        for source, claim, comparisons, test in _CLAIMS:
            found, ours = test(printed), test(stable)
            assert found is not None
            yield [
                source,
                claim,
                found.verdict,
                comparisons,
                found.evidence,
                found.failures or NONE,
                ours.verdict if ours else NONE,
            ]

    return Table(
        name="claims",
        caption="The claims of arXiv:1607.01085, tested",
        header=[
            "Source",
            "Claim",
            "Verdict",
            "Comparisons",
            "Evidence",
            "Where it fails",
            "With EEA-stable as EEA",
        ],
        rows=list(rows()),
        text_columns=range(7),
        key_columns=2,
        notes=[_settled_note(convergence)],
    )


def _settled_note(convergence: Convergence) -> str:
    def share(solver: str, layer: str) -> str:
        mean = estimate(convergence.settled.get((solver, layer), np.empty(0))).mean
        return NONE if np.isnan(mean) else f"{mean:.0%}"

    return (
        f"F settled in {share('eea', 'outer')} of the runs of EEA and in "
        f"{share('eea-stable', 'outer')} of those of EEA-stable; G settled in "
        f"{share('eea', 'inner')} of a run's inner loops. On one drop, throughput and network EE "
        "are both proportional to the mean rate, so those three comparisons with EEAUF are not "
        "independent."
    )
