"""Carrying out a plan: reuse what is stored, run the rest, and store each run as it ends."""

import itertools
import logging
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from eea_bench.model.errors import InputError, require_whole, shown
from eea_bench.registry.parameters import parse_requests
from eea_bench.registry.registered import Configured
from eea_bench.run.executor import Executor, LocalExecutor, Unfinished
from eea_bench.run.job import Outcome, make_job
from eea_bench.run.manifest import Manifest, write_manifest
from eea_bench.run.plan import Plan, Planned
from eea_bench.run.progress import announce, progress
from eea_bench.run.records_file import full_key
from eea_bench.run.reuse import Reuse, labels_meant
from eea_bench.run.scoring import score
from eea_bench.run.settings import ProofChecks, Settings, require_proof_checks
from eea_bench.run.sources import changed
from eea_bench.run.store import restore, save_outcome, stored_sources

logger = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Execution:
    """How a plan is carried out. None of this changes an answer."""

    jobs: int = 1
    scheduler: str | None = None
    fresh: bool = False
    rerun: Sequence[str] = ()
    """The solvers that run again whatever is stored, each alone or in a comma-separated list."""
    check_proofs: ProofChecks = "auto"
    show_progress: bool = True

    def __post_init__(self) -> None:
        require_whole("jobs", self.jobs, 1, 4096)
        require_proof_checks(self.check_proofs)
        address = self.scheduler
        if address is not None and not (isinstance(address, str) and address.strip()):
            raise InputError(f"scheduler: expected tcp://HOST:PORT, got {shown(address)}")


def carry_out(plan: Plan, folder: Path, manifest: Manifest, execution: Execution) -> frozenset[str]:
    """Fill a locked folder with the plan's records, and return their full keys."""
    planned = {run.key: run for run in plan}
    names = [request.label for each in execution.rerun for request in parse_requests(each)]
    afresh = labels_meant(
        [each.label for each in plan.solvers] if execution.fresh else names, plan.solvers
    )
    say = announce if execution.show_progress else lambda _: None
    known, read = stored_sources(folder), {}
    with closing(_executor(execution, say)) as executor:
        reuse = Reuse(known, execution.check_proofs)
        reused = restore(folder, planned, afresh, reuse.allows)
        write_manifest(folder, manifest)
        reuse.explain(reused, say)
        keys = set(reused.values())
        pending = [run for key, run in planned.items() if key not in reused]
        counts = Counter(run.solver.label for run in pending)
        with progress(counts, len(reused), execution.show_progress, executor.lanes) as advance:
            for run, outcome in _outcomes(pending, plan.settings, execution.check_proofs, executor):
                read[run.solver.label] = outcome.sources or {}
                record = save_outcome(folder, run, outcome, known)
                keys.add(full_key(record))
                advance(record)
    for label, sources in read.items():
        if stale := changed(sources):
            logger.warning(
                "%s: %s is not here as the last run read it, so the next command runs it again",
                label,
                stale[0],
            )
    return frozenset(keys)


def _executor(execution: Execution, say: Callable[[str], None]) -> Executor:
    if execution.scheduler is None:
        return LocalExecutor(execution.jobs, say)
    if find_spec("distributed") is None:
        raise InputError(
            'a scheduler needs Dask: install the extra with pip install ".[dask]" in the '
            "checkout, or pip install distributed"
        )
    if execution.jobs > 1:
        logger.warning("jobs has no effect with a scheduler: each worker thread makes one run")
    from eea_bench.run.cluster.executor import ClusterExecutor

    return ClusterExecutor(execution.scheduler)


def _outcomes(
    runs: Iterable[Planned], settings: Settings, check_proofs: ProofChecks, executor: Executor
) -> Iterator[tuple[Planned, Outcome]]:
    under_way: dict[Future[Outcome], Planned] = {}
    unread = []
    for _, grouped in itertools.groupby(runs, lambda run: run.position):
        group = list(grouped)
        try:
            instance = group[0].checked.instance()
        except InputError as error:  # One file that has changed must not stop a night's work.
            unread.append(str(error))
            continue
        goal = group[0].checked.goal
        for run in group:
            if isinstance(run.solver, Configured):
                job = make_job(instance, run.solver, settings, goal=goal, check_proofs=check_proofs)
                under_way[executor.submit(job)] = run
                yield from _finished(under_way, timeout_s=0)
                while len(under_way) >= executor.capacity():
                    yield from _finished(under_way)
            else:
                attempt = partial(run.solver.attempt, run.checked, instance)
                yield run, score(instance, goal, run.solver.label, settings, attempt)
    while under_way:
        executor.capacity()  # Notices a cluster that has gone.
        yield from _finished(under_way)
    if unread:
        more = f", and so for {len(unread) - 1} more instances" if unread[1:] else ""
        raise Unfinished(f"{unread[0]}{more}; the other runs are done")


def _finished(
    under_way: dict[Future[Outcome], Planned], timeout_s: float = 1.0
) -> Iterator[tuple[Planned, Outcome]]:
    done = wait(under_way, timeout_s, FIRST_COMPLETED).done
    # Results first, so that they are stored before a failure ends the command.
    for future in sorted(done, key=lambda each: each.exception() is not None):
        yield under_way.pop(future), future.result()
