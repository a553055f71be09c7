"""Streams the records of a folder into `Results`. Their order in the file changes nothing."""

import logging
import sys
from array import array
from collections import defaultdict
from pathlib import Path

import numpy as np

from eea_bench.formats.results_folder import RESULTS
from eea_bench.model.arrays import Ints
from eea_bench.model.errors import InputError, located
from eea_bench.model.problem.metrics import RATE_QUANTILE_LEVELS
from eea_bench.model.problem.objectives import as_objective
from eea_bench.report.load.results import (
    METRICS,
    RATE_EDGES,
    RUNTIME_SOURCES,
    STATUSES,
    Remark,
    Results,
    StoredInstance,
    Trace,
)
from eea_bench.run.manifest import Manifest, read_manifest
from eea_bench.run.record import Environment, Record
from eea_bench.run.records_file import read_records

logger = logging.getLogger(__name__)

_COPIED = (
    "value",
    "violations",
    "feasible",
    "bound",
    "runtime_s",
    "repaired_value",
    "time_limit_s",
)
_COLUMNS = ("status", "runtime_source", *_COPIED, *METRICS)


def load_results(folder: Path) -> Results:
    manifest = read_manifest(folder)
    collector = _Collector()
    for record in read_records(folder):
        collector.add(record)
    with located(folder / RESULTS):
        if not collector.objectives and manifest is None:
            raise InputError("holds no run record")
        if len(collector.objectives) > 1:
            mixed = " and ".join(sorted(collector.objectives))
            raise InputError(f"mixes the objectives {mixed}; a report needs one")
        for objective in collector.objectives:
            as_objective(objective)
    if collector.repeated:
        logger.warning(
            "%s: left out %d records that repeat a solver on an instance",
            folder / RESULTS,
            collector.repeated,
        )
    return collector.results(manifest)


def results_of(record: Record) -> Results:
    """One run that is stored nowhere."""
    collector = _Collector()
    collector.add(record)
    return collector.results(None)


class _Collector:
    def __init__(self) -> None:
        self.objectives: set[str] = set()
        self.repeated = 0
        self._instances: dict[tuple[str, str], StoredInstance] = {}
        self._runs: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
        self._numbers = array("d")
        self._remarks: dict[int, Remark] = {}
        self._rates: dict[str, Ints] = defaultdict(lambda: np.zeros(RATE_EDGES.size + 1, int))
        self._traces: dict[str, Trace] = {}
        self._limits: set[tuple[float, int, int]] = set()
        self._environments: list[Environment] = []

    def add(self, record: Record) -> None:
        self.objectives.add(record.objective)
        key = (record.instance, record.instance_digest)
        if record.solver in self._runs[key]:
            self.repeated += 1
            return
        run = self._runs[key][sys.intern(record.solver)] = len(self._numbers) // len(_COLUMNS)
        self._numbers.extend(_numbers(record))
        if record.message or record.log:
            self._remarks[run] = Remark(record.message and sys.intern(record.message), record.log)
        self._limits.add((record.time_limit_s, record.memory_limit_mib, record.seed))
        if record.environment not in self._environments:
            self._environments.append(record.environment)
        self._add_instance(key, record)
        self._add_rates(record)
        self._add_trace(record)

    def _add_instance(self, key: tuple[str, str], record: Record) -> None:
        # Runs that were reused may have seen an earlier best-known value than the others.
        known = self._instances.get(key)
        if known is None or _strength(record) > _strength(known):
            size = (record.stations, record.users)
            self._instances[key] = StoredInstance(
                *key, *size, record.position, record.tags, record.best_known
            )

    def _add_rates(self, record: Record) -> None:
        if record.metrics:
            bins = RATE_EDGES.searchsorted(record.metrics.rate_quantiles)
            np.add.at(self._rates[record.solver], bins, record.users)
        elif record.status != "infeasible":
            self._rates[record.solver][0] += record.users * RATE_QUANTILE_LEVELS.size

    def _add_trace(self, record: Record) -> None:
        kept = self._traces.get(record.solver)
        precedence = (-record.users, record.position, record.instance_digest)
        if record.trace and (kept is None or precedence < kept.precedence):
            series, values = next(iter(record.trace.items()))
            if len(values) > 1:
                self._traces[record.solver] = Trace(precedence, record.instance, series, values)

    def results(self, manifest: Manifest | None) -> Results:
        instances = sorted(self._instances.values(), key=lambda s: (s.position, s.name, s.digest))
        listed = [each.label for each in manifest.solvers] if manifest else []
        met = {solver for runs in self._runs.values() for solver in runs}
        solvers = list(dict.fromkeys([*listed, *sorted(met)]))
        # Run −1 is a row of NaN, for the runs that are not done.
        self._numbers.extend([np.nan] * len(_COLUMNS))
        numbers = np.frombuffer(self._numbers).reshape(-1, len(_COLUMNS))
        places = np.array(
            [[self._runs[s.name, s.digest].get(each, -1) for each in solvers] for s in instances],
            dtype=int,
        ).reshape(len(instances), len(solvers))
        remarked = np.argwhere(np.isin(places, list(self._remarks))).tolist()
        return Results(
            manifest=manifest,
            objective=min(self.objectives, default=None),
            instances=instances,
            solvers=solvers,
            columns={name: numbers[places, index] for index, name in enumerate(_COLUMNS)},
            remarks={(i, j): self._remarks[places[i, j]] for i, j in remarked},
            rate_counts=dict(self._rates),
            traces=self._traces,
            limits=sorted(self._limits),
            environments=sorted(self._environments, key=repr),
        )


def _numbers(record: Record) -> list[float]:
    numbers = [
        STATUSES.index(record.status),
        RUNTIME_SOURCES.index(record.runtime_source),
        *(getattr(record, name) for name in _COPIED),
        *(getattr(record.metrics, name, None) for name in METRICS),
    ]
    return [np.nan if number is None else number for number in numbers]


def _strength(holder: Record | StoredInstance) -> tuple[float, float]:
    known = holder.best_known
    if known is None:
        return -np.inf, -np.inf
    return known.value, -np.inf if known.bound is None else -known.bound
