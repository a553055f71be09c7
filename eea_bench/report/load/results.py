"""A results folder in memory: a few numbers for each run, and none of its bulk."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, get_args

import numpy as np

from eea_bench.model.arrays import Bools, Floats, Ints
from eea_bench.run.manifest import Manifest
from eea_bench.run.record import Environment, Reference, Status

STATUSES: tuple[str, ...] = get_args(Status)
RUNTIME_SOURCES = ("measured", "self-reported", "absent")
METRICS = ("mean_rate", "p5_rate", "sum_rate", "jain_index", "mean_ee", "network_ee")

# Users' rates are pooled in bins 1.2% wide, which no figure can tell from the rates themselves.
RATE_EDGES = np.logspace(-8, 5, 13 * 200 + 1)


@dataclass(frozen=True, slots=True)
class StoredInstance:
    """An instance, as its records describe it."""

    name: str
    digest: str
    stations: int
    users: int
    position: int
    tags: Mapping[str, Any]
    best_known: Reference | None


@dataclass(frozen=True, slots=True)
class Remark:
    message: str | None
    log: str | None


@dataclass(frozen=True)
class Trace:
    """The first series that a solver traced on one instance."""

    precedence: tuple[int, int, str]
    """The least is kept: that of the instance with the most users, and then of the first."""
    instance: str
    series: str
    values: Sequence[float | None]


@dataclass(frozen=True, eq=False, kw_only=True)
class Results:
    """Every matrix has a row for each instance and a column for each solver; NaN is 'none'."""

    manifest: Manifest | None
    objective: str | None
    """None if no run is done."""
    instances: Sequence[StoredInstance]
    solvers: Sequence[str]
    columns: Mapping[str, Floats]
    remarks: Mapping[tuple[int, int], Remark]
    rate_counts: Mapping[str, Ints]
    """By solver, the weight of the users below each of RATE_EDGES and above the one before."""
    traces: Mapping[str, Trace]
    limits: Sequence[tuple[float, int, int]]
    """Each (time limit in s, memory limit in MiB, seed) that occurs."""
    environments: Sequence[Environment]

    def __getitem__(self, column: str) -> Floats:
        return self.columns[column]

    def has_status(self, *statuses: str) -> Bools:
        return np.isin(self["status"], [STATUSES.index(each) for each in statuses])

    def status(self, row: int, column: int) -> str:
        return STATUSES[int(self["status"][row, column])] if self.done[row, column] else "not run"

    @cached_property
    def done(self) -> Bools:
        return ~np.isnan(self["status"])

    @cached_property
    def solvable(self) -> Bools:
        """The instances with no user in outage."""
        return self.has_status("infeasible").sum(axis=1) == 0

    @cached_property
    def counted(self) -> Bools:
        """The runs that enter statistics."""
        return self.done & self.solvable[:, None]

    @cached_property
    def feasible(self) -> Bools:
        return (self["feasible"] == 1) & ~np.isnan(self["value"])

    @cached_property
    def violating(self) -> Bools:
        return self["violations"] > 0

    @cached_property
    def unanswered(self) -> Bools:
        return self.counted & ~self.feasible & ~self.violating

    @cached_property
    def cut_off(self) -> Bools:
        return self.has_status("time-limit")

    @cached_property
    def users(self) -> Floats:
        return np.array([each.users for each in self.instances], dtype=float)

    @cached_property
    def samples(self) -> Ints:
        """Instances with one number here are not independent: they are one drop of a sweep."""
        drops = [each.tags.get("drop") for each in self.instances]
        if not all(isinstance(drop, int) for drop in drops):
            return np.arange(len(drops))
        return np.unique(np.array(drops), return_inverse=True)[1]

    @cached_property
    def names(self) -> list[str]:
        """The instances' names, with the start of the digest where two share one."""
        seen = Counter(each.name for each in self.instances)
        return [
            each.name if seen[each.name] == 1 else f"{each.name} ({each.digest[:8]})"
            for each in self.instances
        ]

    @property
    def planned_runs(self) -> int:
        planned = self.manifest.instances if self.manifest else 0
        return max(planned, len(self.instances)) * len(self.solvers)
