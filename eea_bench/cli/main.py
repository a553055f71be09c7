"""The entry point: picks the command, and turns bad input into exit status 2."""

import argparse
import importlib
import io
import logging
import os
import pkgutil
import shlex
import signal
import sys
import time
from bdb import BdbQuit
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from eea_bench.cli import commands
from eea_bench.formats.text import printable
from eea_bench.model.errors import InputError
from eea_bench.model.version import __version__


class _Stderr(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + printable(record.getMessage()), file=sys.stderr)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="eea-bench",
        description="How far is a user-association method from the proven optimum?",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"eea-bench {__version__}")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for found in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{found.name}")
        name = found.name.rstrip("_")  # `import` cannot name a module.
        command = choices.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.configure(command)
        command.set_defaults(run=module.run)
    return parser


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
    arguments = build_parser().parse_args(words)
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
            print(f"error: {printable(line)}", file=sys.stderr)
        return 2
    except (KeyboardInterrupt, BdbQuit):
        print("interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    finally:
        logger.removeHandler(handler)
