"""A sweep's scenario and drops, in the words of a paper."""

from contextlib import suppress

from eea_bench.model.errors import InputError
from eea_bench.report.load.grid import Grid, WordedAxis, value_text
from eea_bench.report.wording import counted, series
from eea_bench.scenario.description import describe


def setting_text(grid: Grid) -> str:
    swept = series(f"the {axis.meaning} over {_values(axis)}" for axis in reversed(grid.axes))
    fewest, most = (pick(rows.size for rows in grid.rows.values()) for pick in (min, max))
    noun = "random drop" if grid.study.random else "instance"
    drops = (f"{fewest} to " if fewest < most else "") + counted(most, noun)
    seed = "" if grid.study.seed is None or not grid.study.random else f" (seed {grid.study.seed})"
    return (
        f"{_network(grid)} We varied {swept}. Each point is a mean over {drops}{seed}, which are "
        "the same for every point and solver; intervals are 95% confidence intervals."
    ).strip()


def _values(axis: WordedAxis) -> str:
    return f"{series(map(value_text, axis.values), most=20)} {axis.unit}".rstrip()


def _network(grid: Grid) -> str:
    """A manifest of version 1 has the scenario's settings, and no description."""
    if grid.study.scenario and not grid.study.description:
        with suppress(InputError):
            return describe(grid.study.scenario, {axis.setting: axis.values for axis in grid.axes})
    return grid.study.description.strip()
