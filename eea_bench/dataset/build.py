"""`dataset`: draw drops, solve each exactly, and store them in order."""

import json
import logging
import os
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import msgspec
import numpy as np

from eea_bench.dataset.arrays import Drop, arrays_of
from eea_bench.dataset.file import DatasetFile, Recipe, open_dataset
from eea_bench.dataset.labels import labelled_drop
from eea_bench.dataset.parts import parts_of
from eea_bench.dataset.splits import (
    MAX_DROPS,
    first_drop,
    refuse_repeat,
    usual_split,
    warn_of_overlap,
)
from eea_bench.model.errors import InputError, located, require_whole
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.infeasibility import why_infeasible
from eea_bench.model.problem.objectives import DEFAULT_OBJECTIVE, Objective, ObjectiveLike
from eea_bench.registry.catalogue import Catalogue, Plugin
from eea_bench.run.executor import Executor, LocalExecutor
from eea_bench.run.job import Job, Outcome, make_job
from eea_bench.run.progress import announce
from eea_bench.run.progress import progress as showing_progress
from eea_bench.run.record import Record
from eea_bench.run.settings import (
    DEFAULT_MEMORY_LIMIT_MIB,
    DEFAULT_TIME_LIMIT_S,
    ProofChecks,
    Settings,
    require_proof_checks,
)
from eea_bench.scenario.drop import generate
from eea_bench.scenario.settings import Scenario

logger = logging.getLogger(__name__)

# Workers need work in hand while a part is written, and while a hard drop holds up those after it.
_MOST_AHEAD = 64
_MOST_GAINS_AHEAD = 1_000_000


@dataclass(frozen=True)
class DatasetSummary:
    """What a data set holds."""

    path: Path
    seed: int
    split: str
    drops: int
    stations: int
    users: int
    """These two are the most in any drop, to which the others are padded."""
    proven: int
    unproven: int
    """Drops on which the exact solver ran out of time."""
    infeasible: int
    solver_s: float
    """The exact solver's own time, for the drops that this call added."""


def make_dataset(
    out: str | os.PathLike[str],
    count: int,
    scenario: Scenario | None = None,
    *,
    seed: int | None = None,
    split: str | None = None,
    objective: ObjectiveLike = DEFAULT_OBJECTIVE,
    time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    memory_limit_mib: int = DEFAULT_MEMORY_LIMIT_MIB,
    jobs: int = 1,
    check_proofs: ProofChecks = "never",
    plugins: Plugin | Iterable[Plugin] = (),
    fresh: bool = False,
    progress: bool = True,
) -> DatasetSummary:
    """Write `count` drops of `scenario`, each with its optimum, to the `.npz` file `out`.

    `split` is `"train"`, `"validation"` or `"test"`: by default the one that the file is named
    for, and otherwise `"train"`. No two splits share a drop, and only `"test"` has those of
    `generate` and `sweep`. Each `seed`, 0 by default, gives other drops again. If neither is
    given, a set that would repeat another in its folder is refused.

    `objective` is a name or a function under `@objective`, and `plugins` are files to look for a
    name in. `time_limit_s` and `memory_limit_mib` hold for each drop, and `jobs` drops are solved
    at a time. `check_proofs` has each label's proof checked: `"always"`, `"auto"` (unless that is
    slow) or `"never"`. Drops that are already stored are kept, unless `fresh`. `progress` is
    shown on standard error.
    """
    path, scenario, by_default = Path(out), scenario or Scenario(), seed is None and split is None
    seed, split = 0 if seed is None else seed, usual_split(path) if split is None else split
    first = first_drop(split)
    if path.suffix.lower() != ".npz" or path.is_dir():
        raise InputError(f"{path}: a data set is a file whose name ends in .npz")
    require_whole("count", count, 1, MAX_DROPS)
    require_whole("jobs", jobs, 1, 4096)
    require_proof_checks(check_proofs)
    catalogue = Catalogue(plugins)
    goal, (exact,) = catalogue.objective(objective), catalogue.choose("exact")
    settings = Settings(
        objective=goal.name, time_limit_s=time_limit_s, memory_limit_mib=memory_limit_mib, seed=seed
    )

    def draw(drop: int) -> Instance:
        with located(f"drop {drop}"):
            instance = generate(scenario, seed=seed, drop=drop)
            if instance.sparse:
                raise InputError("a data set holds whole matrices, and this drop is sparse")
        goal.require_sound(instance)
        why_infeasible(instance)  # Remembered, so that the worker does not wait for it later.
        return instance

    draw(first)  # A fault in the call must show before any file is touched.
    recorded = json.dumps(msgspec.to_builtins(scenario.recorded()), sort_keys=True)
    rules = scenario.sharing, scenario.allow_unserved
    recipe, solver_s = Recipe(recorded, int(seed), split, goal.name, *rules), 0.0
    if by_default and not path.exists():
        refuse_repeat(path, recipe)
    with parts_of(path, recipe, fresh) as parts:
        if parts.count > count:
            raise InputError(
                f"{path}: {parts.count:,} drops are stored, and would be lost; ask for at least "
                "as many, choose another name, or replace them with --fresh"
            )
        if parts.files:
            _require_unchanged(parts.files[0], draw, goal)
            first = parts.files[0].first_drop
        drops = range(first + parts.count, first + count)
        todo = (
            make_job(draw(drop), exact, settings, goal=goal, check_proofs=check_proofs)
            for drop in drops
        )
        with (
            closing(LocalExecutor(jobs, announce if progress else lambda _: None)) as executor,
            showing_progress(
                {exact.label: len(drops)}, parts.count, progress, executor.lanes
            ) as advance,
        ):
            for drop, (job, record) in zip(drops, _in_order(todo, executor), strict=True):
                parts.add(_arrays(job.instance, drop, record))
                solver_s += record.runtime_s or 0.0
                advance(record)
    stored = open_dataset(path)
    warn_of_overlap(stored)
    return _summary(stored, solver_s)


def _in_order(jobs: Iterable[Job], executor: Executor) -> Iterator[tuple[Job, Record]]:
    """Jobs are made and collected in bursts.

    One at a time, each would be made just when the executor's thread needs the interpreter to hand
    a worker its next, and the worker would wait.
    """
    under_way: deque[tuple[Job, Future[Outcome]]] = deque()

    def finished(most_left: int) -> Iterator[tuple[Job, Record]]:
        while len(under_way) > most_left:
            # Briefly, so that progress shows; and on Windows, Ctrl-C ends no wait.
            wait([under_way[0][1], under_way[-most_left - 1][1]], timeout=0.5)
            while under_way and under_way[0][1].done():
                job, future = under_way.popleft()
                yield job, future.result().record

    for job in jobs:
        under_way.append((job, executor.submit(job)))
        gains = job.instance.station_count * job.instance.user_count
        ahead = min(_MOST_GAINS_AHEAD // gains, _MOST_AHEAD) * executor.capacity()
        if len(under_way) > executor.capacity() + ahead:
            yield from finished(executor.capacity() + ahead // 2)
    yield from finished(0)


def _arrays(instance: Instance, drop: int, record: Record) -> Drop:
    if record.status in ("error", "skipped") or record.proof_fault:
        cause = record.proof_fault or record.message
        raise InputError(
            f"drop {drop} could not be solved: {cause}. The drops before it are kept, "
            "and the same command goes on from there"
        )
    return arrays_of(instance, drop, record)


def _require_unchanged(
    stored: DatasetFile, draw: Callable[[int], Instance], goal: Objective
) -> None:
    """The recipe names a table of sites or a plug-in, but does not hold it."""
    for drop in stored.drops():
        if draw(int(drop["drop"])).digest != drop["digest"]:
            raise InputError(
                f"{stored.path}: these settings no longer give the drops that it holds; choose "
                "another name, or replace it with --fresh"
            )
        if not np.isnan(drop["value"]):
            labelled_drop(stored, drop, goal)
        return


def _summary(stored: DatasetFile, solver_s: float) -> DatasetSummary:
    status = Counter(each for block in stored.blocks("status") for each in block.tolist())
    unproven = stored.count - status["optimal"] - status["infeasible"]
    if unproven:
        logger.warning(
            "%d of the labels are not proven optimal, and `proven` is false for them; make the "
            "set again with --fresh and a longer --time-limit to prove more",
            unproven,
        )
    if status["infeasible"]:
        logger.warning(
            "%d of the drops have no feasible answer, and so no label: their `value` is NaN",
            status["infeasible"],
        )
    count, stations, users = stored.layout["rate"][0]
    counts = status["optimal"], unproven, status["infeasible"]
    seed, split = stored.recipe.seed, stored.recipe.split
    return DatasetSummary(stored.path, seed, split, count, stations, users, *counts, solver_s)
