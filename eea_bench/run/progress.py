"""Progress on standard error: a bar on a terminal, plain lines in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from eea_bench.formats.text import printable
from eea_bench.run.record import Record

Advance = Callable[[Record], None]

_MOST_RUNS_LISTED = 300
_LINE_INTERVAL_S = 5.0


@contextmanager
def progress(total: int, reused: int, shown: bool) -> Iterator[Advance]:
    """Gives the function to call with each finished run."""
    if not shown:
        yield lambda _: None
        return
    runs = "1 run" if total == 1 else f"{total} runs"
    print(f"{runs}: {reused} reused, {total - reused} to do", file=sys.stderr)
    if sys.stderr.isatty() and reused < total:
        with _bar(total, reused) as advance:
            yield advance
    else:
        yield _lines(total, reused)


def _describe(record: Record) -> str:
    cause = f" ({record.message})" if record.status == "error" else ""
    return printable(f"{record.solver} on {record.instance}: {record.status}{cause}")


def _time_left(started: float, finished: int, left: int) -> str:
    return f"about {timedelta(seconds=round((time.monotonic() - started) * left / finished))} left"


def _lines(total: int, reused: int) -> Advance:
    done = reused
    started = last_line = time.monotonic()

    def advance(record: Record) -> None:
        nonlocal done, last_line
        done += 1
        due = total - reused <= _MOST_RUNS_LISTED or time.monotonic() - last_line > _LINE_INTERVAL_S
        if due or done == total or record.status == "error":
            last_line = time.monotonic()
            left = f"; {_time_left(started, done - reused, total - done)}" if done < total else ""
            print(f"[{done}/{total}] {_describe(record)}{left}", file=sys.stderr, flush=True)

    return advance


@contextmanager
def _bar(total: int, reused: int) -> Iterator[Advance]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    console = Console(stderr=True, markup=False, emoji=False, highlight=False)
    columns = (
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}"),
    )
    started, done = time.monotonic(), reused
    with Progress(*columns, console=console, redirect_stdout=False) as bar:
        task = bar.add_task("", total=total, completed=reused)

        def advance(record: Record) -> None:
            nonlocal done
            done += 1
            if record.status == "error":
                console.print(_describe(record))
            left = _time_left(started, done - reused, total - done) if done < total else "done"
            bar.update(task, completed=done, description=left)

        yield advance
