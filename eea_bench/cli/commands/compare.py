"""Run solvers on instances, and write a gap report."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from eea_bench.api.campaign import run_and_report
from eea_bench.api.comparison import folder_for, plan_comparison
from eea_bench.api.submission import AnswerFolder
from eea_bench.cli import options
from eea_bench.cli.answer_options import add_answer_options
from eea_bench.cli.printing import print_comparison
from eea_bench.registry.catalogue import Catalogue


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "paths", nargs="+", type=Path, metavar="PATH", help="instance files or folders"
    )
    parser.add_argument(
        "--solvers",
        action="append",
        metavar="A,B",
        help='such as "max-sinr[pico_bias_db=0|6],eea" (default: the default set, and your own)',
    )
    options.add_settings(parser)
    options.add_execution(parser)
    parser.add_argument(
        "--answers",
        action="append",
        default=[],
        metavar="NAME=DIR",
        help="add a row from a folder with an answer file for each instance; may be repeated",
    )
    add_answer_options(parser)


def run(arguments: Namespace) -> int:
    settings, execution = options.settings_from(arguments), options.execution_from(arguments)
    folders = [
        AnswerFolder.open(each, arguments.numbered_from, arguments.variable)
        for each in arguments.answers
    ]
    catalogue = Catalogue(arguments.plugin)
    goal = catalogue.objective(settings.objective)
    plan = plan_comparison(arguments.paths, catalogue, arguments.solvers, goal, settings, folders)
    folder = folder_for(arguments.out, arguments.paths, settings)
    return print_comparison(run_and_report(plan, folder, execution, arguments.command_line))
