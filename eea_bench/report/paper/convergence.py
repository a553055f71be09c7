"""How the paper's loops settle, from a second pass over the records for their traces."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from eea_bench.model.arrays import Floats
from eea_bench.run.records_file import read_records

SETTLED_BY = 20
SETTLED_WITHIN = {"outer": 0.01, "inner": 0.05}  # The paper lets the inner loop fluctuate.

Series = Sequence[float | None]


@dataclass(frozen=True)
class Convergence:
    settled: Mapping[tuple[str, str], Floats]
    """By (solver, "outer" or "inner"), the share of the loops that settled on each drop."""
    example: Mapping[str, Mapping[str, Series]]
    """By solver, the traces of one instance."""


def settles(values: Series, within: float) -> bool:
    """Whether a loop has stopped, or stays near its last value, from iteration SETTLED_BY on."""
    tail = np.array(values[SETTLED_BY - 1 :], dtype=float)
    return tail.size == 0 or bool(np.all(np.abs(tail - tail[-1]) <= within * abs(tail[-1])))


def inner_loops(trace: Mapping[str, Series]) -> list[Series]:
    ends = np.cumsum([int(count or 0) for count in trace.get("inner_iterations", [])]).tolist()
    return [trace.get("G", [])[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def read_convergence(folder: Path, example_name: str) -> Convergence:
    """A run that failed or was cut off has not settled."""
    shares: dict[tuple[str, str], dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    example = {}
    for record in read_records(folder):
        trace, ended = record.trace or {}, record.status in ("finished", "optimal")
        if record.instance == example_name:
            example[record.solver] = trace
        if record.status == "infeasible" or record.solver not in ("eea", "eea-stable"):
            continue
        outer: list[Series] = [trace["F"]] if "F" in trace else []
        for layer, each in (("outer", outer), ("inner", inner_loops(trace))):
            settled = sum(settles(loop, SETTLED_WITHIN[layer]) for loop in each)
            share = settled / len(each) if each and ended else 0.0
            shares[record.solver, layer][record.tags["drop"]].append(share)
    means = {
        key: np.array([np.mean(sorted(by_drop[drop])) for drop in sorted(by_drop)])
        for key, by_drop in shares.items()
    }
    return Convergence(means, example)
