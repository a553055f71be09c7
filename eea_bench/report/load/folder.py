"""Streams the records of a folder into `Results`. Their order in the file changes nothing."""

import json
import logging
import math
from array import array
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from eea_bench.formats.results_folder import RESULTS
from eea_bench.model.errors import InputError, located
from eea_bench.model.problem.metrics import RATE_QUANTILE_LEVELS
from eea_bench.model.problem.objectives import described
from eea_bench.report.load.metrics import METRICS, metric_values, power_saved_percent
from eea_bench.report.load.results import Results, Trace
from eea_bench.report.load.run import Run, StoredInstance
from eea_bench.run.manifest import Manifest, read_manifest
from eea_bench.run.record import Environment, Record
from eea_bench.run.records_file import read_records

logger = logging.getLogger(__name__)

_NO_RATES = (0.0,) * RATE_QUANTILE_LEVELS.size
_KINDS = {name: object if kind is str else kind for name, kind in Run.__annotations__.items()}


def load_results(folder: Path) -> Results:
    manifest = read_manifest(folder)
    collector = _Collector()
    for record in read_records(folder):
        collector.add(record)
    with located(folder / RESULTS):
        if not collector.objectives and manifest is None:
            raise InputError("holds no run record")
        for objectives in collector.objectives.values():
            if len(objectives) > 1:
                mixed = " and ".join(sorted(objectives))
                raise InputError(f"mixes the objectives {mixed}; a report needs one")
            described(*objectives)
    if collector.repeated:
        logger.warning(
            "%s: left out %d records that repeat a solver on an instance",
            folder / RESULTS,
            collector.repeated,
        )
    return collector.results(manifest)


class _Collector:
    def __init__(self) -> None:
        self.objectives: dict[str, set[str]] = defaultdict(set)
        """By the point of a sweep, which may vary the objective."""
        self.repeated = 0
        self._instances: dict[tuple[str, str], StoredInstance] = {}
        self._lines: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
        self._runs: list[Run] = []
        self._metrics, self._quantiles = array("d"), array("f")
        self._traces: dict[str, Trace] = {}
        self._limits: set[tuple[float, int, int, int]] = set()
        self._environments: list[Environment] = []

    def add(self, record: Record) -> None:
        self.objectives[json.dumps(record.tags.get("point"))].add(record.objective)
        key, run = (record.instance, record.instance_digest), Run.of(record)
        if run.solver in self._lines[key]:
            self.repeated += 1
            return
        self._lines[key][run.solver] = len(self._runs)
        self._runs.append(run)
        self._metrics.extend(metric_values(record.metrics, record.users).values())
        rates = record.metrics.rate_quantiles if record.metrics else ()
        self._quantiles.extend(rates if len(rates) == len(_NO_RATES) else _NO_RATES)
        limits = record.time_limit_s, record.memory_limit_mib, record.seed, record.threads
        self._limits.add(limits)
        if record.environment not in self._environments:
            self._environments.append(record.environment)
        # Runs that were reused may have seen an earlier best-known value than the others.
        if key not in self._instances or _strength(record) > _strength(self._instances[key]):
            self._instances[key] = StoredInstance.of(record)
        self._add_trace(record, self._instances[key])

    def _add_trace(self, record: Record, instance: StoredInstance) -> None:
        kept = self._traces.get(record.solver)
        precedence = (-record.users, record.position, record.instance_digest)
        trace = record.trace or {}
        series = next((name for name in trace if name != "time_s"), None)
        if series is None or (kept is not None and kept.precedence <= precedence):
            return
        beside = {k: v for k, v in trace.items() if k != series and len(v) == len(trace[series])}
        if _moves(trace[series]) or _moves(beside.get("bound", [])):
            self._traces[record.solver] = Trace(
                precedence,
                instance,
                series,
                trace[series],
                beside.get("time_s"),
                beside.get("bound"),
            )

    def results(self, manifest: Manifest | None) -> Results:
        import pandas as pd

        instances = sorted(self._instances.values(), key=lambda s: (s.position, s.name, s.digest))
        listed = [each.label for each in manifest.solvers] if manifest else []
        solvers = list(dict.fromkeys([*listed, *sorted({run.solver for run in self._runs})]))
        placed = [
            (row, column, lines[solver])
            for row, each in enumerate(instances)
            for lines in [self._lines[each.name, each.digest]]
            for column, solver in enumerate(solvers)
            if solver in lines
        ]
        row, column, line = np.array(placed, dtype=int).reshape(-1, 3).T
        runs = pd.DataFrame([self._runs[at] for at in line], columns=Run._fields).astype(_KINDS)
        metrics = np.array(self._metrics).reshape(-1, len(METRICS))[line]
        runs = runs.assign(row=row, column=column, **dict(zip(METRICS, metrics.T, strict=True)))
        return Results(
            manifest=manifest,
            instances=instances,
            solvers=solvers,
            runs=runs.assign(power_saved_percent=power_saved_percent(runs)),
            rate_quantiles=np.array(self._quantiles).reshape(-1, len(_NO_RATES))[line],
            traces=self._traces,
            limits=sorted(self._limits),
            environments=sorted(self._environments, key=repr),
        )


def _moves(values: Sequence[float | None]) -> bool:
    known = [each for each in values if each is not None] or [0.0]
    return not math.isclose(min(known), max(known), rel_tol=1e-5)


def _strength(holder: Record | StoredInstance) -> tuple[float, float]:
    known = holder.best_known
    if known is None:
        return -np.inf, -np.inf
    return known.value, -np.inf if known.bound is None else -known.bound
