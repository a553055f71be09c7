"""Write instances for other programs: matrices for MATLAB or NumPy, or a MILP."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from eea_bench.api.export import FORMATS, MODELS, export
from eea_bench.cli import options
from eea_bench.formats.text import printable


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="an instance file, or a folder")
    parser.add_argument(
        "--out",
        required=True,
        type=Path,
        metavar="PATH",
        help="a file, whose ending chooses the format, or a folder",
    )
    parser.add_argument(
        "--format", choices=FORMATS, help=f"of the files in a folder (default: {FORMATS[0]})"
    )
    parser.add_argument("--model", choices=MODELS, help=f"for .mps and .lp (default: {MODELS[0]})")
    options.add_objective(parser)
    options.add_plugins(parser)


def run(arguments: Namespace) -> int:
    chosen = arguments.format, arguments.model, arguments.objective, arguments.plugin
    for each in export(arguments.file, arguments.out, *chosen):
        print(printable(f"{each.path}: {each.about}"))
    return 0
