"""Make the reports of a results folder again, from its stored results alone."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from eea_bench.api.reporting import report_on
from eea_bench.cli.printing import print_comparison
from eea_bench.formats.results_folder import RESULTS
from eea_bench.model.errors import InputError
from eea_bench.run.store import locked


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help=f"a folder with {RESULTS}")


def run(arguments: Namespace) -> int:
    folder: Path = arguments.folder
    if folder.name == RESULTS and folder.is_file():
        folder = folder.parent
    if not (folder / RESULTS).is_file():
        cause = f"it holds no {RESULTS}" if folder.exists() else "no such file or folder"
        raise InputError(f"{folder}: expected the folder of a comparison or a sweep: {cause}")
    with locked(folder):
        comparison = report_on(folder)
    return print_comparison(comparison)
