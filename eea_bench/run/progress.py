"""Progress on standard error: a bar on a terminal, plain lines in a log."""

import shutil
import statistics
import sys
import textwrap
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta

from eea_bench.formats.text import printable
from eea_bench.run.record import Record

Advance = Callable[[Record], None]

_MOST_RUNS_LISTED = 300
_LINE_INTERVAL_S = 5.0
_ROUNDS_REMEMBERED = 25


def announce(text: str) -> None:
    """In a log it stays one line, which can be searched for."""
    text = printable(text)
    if sys.stderr.isatty():
        width = max(shutil.get_terminal_size().columns, 20)
        text = textwrap.fill(text, width, subsequent_indent="  ", break_on_hyphens=False)
    print(text, file=sys.stderr, flush=True)


class TimeLeft:
    """Each solver's mean runtime for each of its runs to come, and the suite's usual cost.

    Neither includes the start of a worker or a compilation, which happen once.
    """

    def __init__(self, pending: Mapping[str, int], lanes: Callable[[], int]) -> None:
        self._left, self._lanes = Counter(pending), lanes
        self._done: Counter[str] = Counter()
        self._solving_s: dict[str, float] = dict.fromkeys(pending, 0.0)
        self._costs_s: deque[float] = deque(maxlen=_ROUNDS_REMEMBERED)
        self._round_began, self._round_runs, self._round_s = time.monotonic(), 0, 0.0

    def add(self, record: Record) -> None:
        runtime_s = record.runtime_s or 0.0 if record.runtime_source == "measured" else 0.0
        self._left[record.solver] -= 1
        self._done[record.solver] += 1
        self._solving_s[record.solver] += runtime_s
        self._round_runs, self._round_s = self._round_runs + 1, self._round_s + runtime_s
        now, lanes = time.monotonic(), self._lanes()
        if self._done[record.solver] > lanes and self._round_runs < len(self._left) * lanes:
            return
        if self._done[record.solver] > lanes:  # Before that, workers are starting.
            cost_s = now - self._round_began - self._round_s / lanes
            self._costs_s.append(cost_s / self._round_runs)
        self._round_began, self._round_runs, self._round_s = now, 0, 0.0

    def __str__(self) -> str:
        """Empty until every solver has made a run."""
        left = +self._left
        if not left or not all(self._done[solver] for solver in left):
            return ""
        means_s = {solver: self._solving_s[solver] / self._done[solver] for solver in left}
        solving_s = sum(means_s[solver] * count for solver, count in left.items())
        cost_s = max(statistics.median(self._costs_s or [0.0]), 0.0)
        left_s = solving_s / min(self._lanes(), left.total()) + cost_s * left.total()
        return f"about {timedelta(seconds=max(round(left_s), 1))} left"


@contextmanager
def progress(
    pending: Mapping[str, int], reused: int, shown: bool, lanes: Callable[[], int] = lambda: 1
) -> Iterator[Advance]:
    """Gives the function to call with each finished run. `pending` counts each solver's runs."""
    if not shown:
        yield lambda _: None
        return
    total, time_left = reused + sum(pending.values()), TimeLeft(pending, lanes)
    runs = "1 run" if total == 1 else f"{total} runs"
    announce(f"{runs}: {reused} reused, {total - reused} to do")
    if sys.stderr.isatty() and reused < total:
        with _bar(total, reused, time_left) as advance:
            yield advance
    else:
        yield _lines(total, reused, time_left)


def _describe(record: Record) -> str:
    cause = f" ({record.message})" if record.status == "error" else ""
    return f"{record.solver} on {record.instance}: {record.status}{cause}"


def _lines(total: int, reused: int, time_left: TimeLeft) -> Advance:
    done, last_line = reused, time.monotonic()

    def advance(record: Record) -> None:
        nonlocal done, last_line
        done += 1
        time_left.add(record)
        due = total - reused <= _MOST_RUNS_LISTED or time.monotonic() - last_line > _LINE_INTERVAL_S
        if due or done == total or record.status == "error":
            last_line = time.monotonic()
            announce(f"[{done}/{total}] {_describe(record)}; {time_left}".removesuffix("; "))

    return advance


@contextmanager
def _bar(total: int, reused: int, time_left: TimeLeft) -> Iterator[Advance]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    console = Console(stderr=True, markup=False, emoji=False, highlight=False)
    columns = (
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}"),
    )
    done = reused
    with Progress(*columns, console=console, redirect_stdout=False) as bar:
        task = bar.add_task("", total=total, completed=reused)

        def advance(record: Record) -> None:
            nonlocal done
            done += 1
            time_left.add(record)
            if record.status == "error":
                console.print(printable(_describe(record)))
            bar.update(task, completed=done, description=str(time_left) if done < total else "done")

        yield advance
