"""How each run ended, and whether it enters the statistics."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eea_bench.model.arrays import Bools
from eea_bench.report.analyse.references import Reference
from eea_bench.report.load.results import Results


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Each counted run is feasible, violating or unanswered. Other runs are none of the three."""

    solvable: Bools
    """By instance: it is neither known to be infeasible, nor a repeat."""
    decided: Bools
    """By instance: it is solvable, and a solver can be blamed for having no feasible answer."""
    done: Bools
    skipped: Bools
    """The solver declined, or lacks a library. That is no defeat, so the run is not counted."""
    counted: Bools
    feasible: Bools
    violating: Bools
    repaired: Bools
    """The violating runs that have a feasible repair."""
    unanswered: Bools
    cut_off: Bools


def outcomes_of(results: Results, references: Sequence[Reference]) -> Outcomes:
    status = results["status"]
    solvable = ~np.array([each.infeasible for each in references], bool) & ~results.repeats
    done, skipped = status != "", (status == "skipped") & solvable[:, None]
    counted = done & solvable[:, None] & ~skipped
    feasible, violating = counted & results["feasible"], counted & (results["violations"] > 0)
    return Outcomes(
        solvable=solvable,
        decided=solvable & ~np.array([each.undecided for each in references], bool),
        done=done,
        skipped=skipped,
        counted=counted,
        feasible=feasible,
        violating=violating,
        repaired=violating & ~np.isnan(results["repaired_value"]),
        unanswered=counted & ~feasible & ~violating,
        cut_off=counted & ((status == "time-limit") | results["late"]),
    )
