"""Options that several commands share."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from eea_bench.run.settings import (
    DEFAULT_MEMORY_LIMIT_MIB,
    DEFAULT_TIME_LIMIT_S,
    PROOF_CHECKS,
    Settings,
    parse_memory_mib,
)

if TYPE_CHECKING:
    from eea_bench.run.campaign import Execution


def number_or_none(text: str) -> float | None:
    try:
        return None if text.lower() == "none" else float(text.replace("−", "-"))
    except ValueError:
        raise ArgumentTypeError(f"expected a number or 'none', got {text!r}") from None


class _ObjectiveNames:
    """Looked up only when the help is shown, since that imports NumPy."""

    def __str__(self) -> str:
        from eea_bench.model.problem.objectives import OBJECTIVES

        return ", ".join(OBJECTIVES)


def add_objective(parser: ArgumentParser) -> None:
    option = parser.add_argument("--objective", metavar="O")
    vars(option)["names"] = _ObjectiveNames()
    option.help = "what is scored: %(names)s, or one of a --plugin (default: sum-ee)"


def add_plugins(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--plugin",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="a Python file with solvers or objectives of your own; may be repeated",
    )


def add_settings(parser: ArgumentParser) -> None:
    add_objective(parser)
    parser.add_argument(
        "--time-limit",
        type=float,
        metavar="S",
        help=f"seconds for each run (default: {DEFAULT_TIME_LIMIT_S:g})",
    )
    parser.add_argument(
        "--memory-limit",
        metavar="SIZE",
        help=f"for each run, such as 500M or 2G (default: {DEFAULT_MEMORY_LIMIT_MIB >> 10}G)",
    )
    parser.add_argument("--seed", type=int, metavar="N", help="seed of the solvers (default: 0)")
    parser.add_argument(
        "--threads", type=int, metavar="N", help="threads that each run may use (default: 1)"
    )
    add_plugins(parser)


def settings_from(arguments: Namespace, defaults: Settings | None = None) -> Settings:
    """The defaults, with the options that were given put in."""
    memory = arguments.memory_limit
    given = {
        "objective": arguments.objective,
        "time_limit_s": arguments.time_limit,
        "memory_limit_mib": None if memory is None else parse_memory_mib(memory),
        "seed": arguments.seed,
        "threads": arguments.threads,
    }
    return replace(defaults or Settings(), **{k: v for k, v in given.items() if v is not None})


def add_execution(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="results folder (default: under reports/runs/)"
    )
    parser.add_argument(
        "--jobs", type=int, default=1, metavar="N", help="runs at a time (default: 1)"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    parser.add_argument("--fresh", action="store_true", help="reuse no stored run")
    parser.add_argument(
        "--rerun",
        action="append",
        default=[],
        metavar="A,B",
        help="run these solvers again, and reuse the others' stored runs",
    )
    add_check_proofs(parser)


def add_check_proofs(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--check-proofs",
        choices=PROOF_CHECKS,
        default="auto",
        help="auto, the default, leaves out a check that would take over a second and over three "
        "times its run",
    )


def execution_from(arguments: Namespace) -> "Execution":
    from eea_bench.run.campaign import Execution  # Slow, and `solve` and `check` do without.

    names = "jobs", "scheduler", "fresh", "rerun", "check_proofs"
    return Execution(**{name: getattr(arguments, name) for name in names})
