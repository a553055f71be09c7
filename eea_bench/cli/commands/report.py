"""Make the reports of a results folder again, from its stored results alone."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import get_args

from eea_bench.api.reporting import report_on, results_folder
from eea_bench.cli.printing import print_comparison
from eea_bench.formats.results_folder import RESULTS
from eea_bench.model.errors import InputError, shown
from eea_bench.report.load.presentation import (
    ALL,
    Intervals,
    Presentation,
    split_outside_brackets,
)
from eea_bench.run.lock import locked


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help=f"a folder with {RESULTS}")
    parser.add_argument(
        "--label",
        action="append",
        default=[],
        metavar="SOLVER=NAME",
        help='a solver\'s printed name, as in "eea=Proposed"; may be repeated',
    )
    parser.add_argument(
        "--only",
        action="append",
        metavar="A,B",
        help=f"the solvers to show, in this order; {ALL} stands for the rest",
    )
    parser.add_argument(
        "--intervals", choices=get_args(Intervals), help="how figures show 95%% intervals"
    )
    parser.epilog = "These choices are kept with the folder, and rerun nothing."


def run(arguments: Namespace) -> int:
    folder = results_folder(arguments.folder)
    only = None if arguments.only is None else ",".join(arguments.only)
    chosen = Presentation.given(dict(map(_label, arguments.label)), only, arguments.intervals)
    with locked(folder):
        comparison = report_on(folder, chosen)
    return print_comparison(comparison)


def _label(text: str) -> tuple[str, str]:
    parts = split_outside_brackets(text, "=")
    if len(parts) < 2:
        raise InputError(f'--label: expected SOLVER=NAME, as in "eea=Proposed", got {shown(text)}')
    return parts[0].strip(), "=".join(parts[1:]).strip()
