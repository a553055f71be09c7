"""The entry point: picks the command, and turns bad input into exit status 2."""

import io
import logging
import os
import shlex
import signal
import sys
import time
from bdb import BdbQuit
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from eea_bench.cli.parser import build_parser
from eea_bench.formats.text import printable
from eea_bench.model.errors import InputError


class _Stderr(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            _remark("warning", record.getMessage())
        else:
            print(printable(record.getMessage()), file=sys.stderr)


def _remark(kind: str, text: str) -> None:
    from eea_bench.cli.printing import print_remark  # It needs NumPy, and the start must not.

    print_remark(kind, text)


@contextmanager
def _interruptible() -> Iterator[None]:
    """A batch system ends a job with SIGTERM, which deserves the same partial report as Ctrl-C."""
    quiet_until = 0.0

    def interrupt(*_: object) -> None:
        nonlocal quiet_until
        # Wrappers such as `timeout` send a signal twice, and the second must not cost the report.
        if time.monotonic() > quiet_until:
            quiet_until = time.monotonic() + 1.0
            raise KeyboardInterrupt

    before = {each: signal.signal(each, interrupt) for each in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    arguments = build_parser(words[0] if words else None).parse_args(words)
    arguments.command_line = shlex.join(["python", "-m", "eea_bench", *words])
    logger, handler = logging.getLogger("eea_bench"), _Stderr()
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with _interruptible():
            status: int = arguments.run(arguments)
        sys.stdout.flush()
        return status
    except InputError as error:
        for line in str(error).split("\n"):
            _remark("error", line)
        return 2
    except (KeyboardInterrupt, BdbQuit):
        print("interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    finally:
        logger.removeHandler(handler)
