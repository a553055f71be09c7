"""A results folder in memory: a frame of runs, and the instances that they are on."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from eea_bench.model.arrays import Bools, Floats, Ints
from eea_bench.model.problem.objectives import Objective, described
from eea_bench.report.load.run import Run, StoredInstance
from eea_bench.run.manifest import Manifest
from eea_bench.run.record import Environment

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Trace:
    """The first series that a solver traced on one instance."""

    precedence: tuple[int, int, str]
    """The least is kept: that of the instance with the most users, and then of the first."""
    instance: StoredInstance
    series: str
    values: Sequence[float | None]
    times_s: Sequence[float | None] | None
    """From a series named `time_s`; without one, there is a value for each iteration."""
    bounds: Sequence[float | None] | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Results:
    manifest: Manifest | None
    instances: Sequence[StoredInstance]
    solvers: Sequence[str]
    runs: DataFrame
    """The fields of `Run` and the METRICS, sorted by `row` and `column`: the places of a run's
    instance and solver."""
    rate_quantiles: NDArray[np.float32]
    """A line for each line of `runs`; zeros where there is no answer."""
    traces: Mapping[str, Trace]
    limits: Sequence[tuple[float, int, int, int]]
    """Each (time limit in s, memory limit in MiB, seed, threads) that occurs."""
    environments: Sequence[Environment]
    _matrices: dict[str, NDArray[Any]] = field(default_factory=dict)

    def __getitem__(self, name: str) -> NDArray[Any]:
        """A column of `runs` by instance and solver, with NaN, False or "" for a run not done."""
        if name not in self._matrices:
            values = self.runs[name].to_numpy()
            blank, kind = {"b": (False, bool), "O": ("", object)}.get(
                values.dtype.kind, (np.nan, float)
            )
            matrix = np.full((len(self.instances), len(self.solvers)), blank, dtype=kind)
            matrix[self.places] = values
            self._matrices[name] = matrix
        return self._matrices[name]

    @cached_property
    def places(self) -> tuple[Ints, Ints]:
        return self.runs["row"].to_numpy(), self.runs["column"].to_numpy()

    def runs_by_instance(self) -> Iterator[list[Run]]:
        lines = self.runs[["row", *Run._fields]].itertuples(index=False, name=None)
        for _, group in groupby(lines, key=lambda line: line[0]):
            yield [Run(*line[1:]) for line in group]

    @cached_property
    def goals(self) -> list[Objective]:
        """Several only where a sweep varies the objective; none if no run is done."""
        return [described(name) for name in dict.fromkeys(e.objective for e in self.instances)]

    @cached_property
    def users(self) -> Floats:
        return np.array([each.users for each in self.instances], dtype=float)

    @cached_property
    def repeats(self) -> Bools:
        """The instances that are an earlier one under another name, at the same point if any."""
        first: dict[tuple[str, str], int] = {}
        keys = ((each.digest, json.dumps(each.tags.get("point"))) for each in self.instances)
        return np.array([first.setdefault(key, row) < row for row, key in enumerate(keys)], bool)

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

    @cached_property
    def own_solvers(self) -> frozenset[str]:
        return frozenset(self.runs.loc[~self.runs["built_in"], "solver"])

    @property
    def planned_runs(self) -> int:
        planned = self.manifest.instances if self.manifest else 0
        return max(planned, len(self.instances)) * len(self.solvers)
