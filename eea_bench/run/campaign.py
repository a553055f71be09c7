"""Carrying out a plan: reuse what is stored, run the rest, and store each run as it ends."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from eea_bench.model.errors import require_whole
from eea_bench.registry.registered import Configured
from eea_bench.run.executor import Executor, LocalExecutor
from eea_bench.run.job import Outcome, make_job
from eea_bench.run.manifest import Manifest, write_manifest
from eea_bench.run.plan import Plan, Planned
from eea_bench.run.progress import progress
from eea_bench.run.scoring import score
from eea_bench.run.settings import Settings
from eea_bench.run.store import restore, save_outcome


@dataclass(frozen=True, kw_only=True)
class Execution:
    """How a plan is carried out. None of this changes an answer."""

    jobs: int = 1
    scheduler: str | None = None
    fresh: bool = False
    show_progress: bool = True

    def __post_init__(self) -> None:
        require_whole("jobs", self.jobs, 1, 4096)


def carry_out(plan: Plan, folder: Path, manifest: Manifest, execution: Execution) -> None:
    """Fill a locked folder with the plan's records."""
    planned = {run.key: run for run in plan}
    with closing(_executor(execution)) as executor:
        reused = restore(folder, planned, execution.fresh)
        write_manifest(folder, manifest)
        pending = (run for key, run in planned.items() if key not in reused)
        with progress(len(planned), len(reused), execution.show_progress) as advance:
            for run, outcome in _outcomes(pending, plan.settings, executor):
                advance(save_outcome(folder, run, outcome))


def _executor(execution: Execution) -> Executor:
    return LocalExecutor(execution.jobs)


def _outcomes(
    runs: Iterable[Planned], settings: Settings, executor: Executor
) -> Iterator[tuple[Planned, Outcome]]:
    under_way: dict[Future[Outcome], Planned] = {}

    def finished(until: Callable[[], bool]) -> Iterator[tuple[Planned, Outcome]]:
        while not until():
            for future in wait(under_way, timeout=1, return_when=FIRST_COMPLETED).done:
                yield under_way.pop(future), future.result()

    case = None
    for run in runs:
        if run.case is not case:
            case, instance = run.case, run.case.instance()
        if isinstance(run.entrant, Configured):
            under_way[executor.submit(make_job(instance, run.entrant, settings))] = run
            yield from finished(until=lambda: len(under_way) < executor.capacity())
        else:
            attempt = partial(run.entrant.attempt, run.case, instance)
            yield run, score(instance, run.entrant.label, settings, attempt)
    yield from finished(until=lambda: not under_way)
