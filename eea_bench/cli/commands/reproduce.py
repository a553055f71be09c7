"""Run the study of the original paper, and test its claims."""

from argparse import ArgumentParser, Namespace

from eea_bench.cli import options
from eea_bench.cli.printing import print_comparison
from eea_bench.study.paper import paper_study, reproduce


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("--quick", action="store_true", help="a trial, with few drops and points")
    options.add_execution(parser)


def run(arguments: Namespace) -> int:
    study, execution = paper_study(arguments.quick), options.execution_from(arguments)
    return print_comparison(reproduce(study, arguments.out, execution, arguments.command_line))
