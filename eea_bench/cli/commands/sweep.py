"""Run a Monte-Carlo study, and plot its metrics against a swept setting."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from eea_bench.cli import options
from eea_bench.cli.printing import print_comparison
from eea_bench.model.errors import located
from eea_bench.study.study_file import example_names, find_study, read_study
from eea_bench.study.sweep import plan_for, run_study


def configure(parser: ArgumentParser) -> None:
    shipped = ", ".join(example_names())
    parser.add_argument(
        "study", type=Path, metavar="STUDY.toml", help=f"a file, or a shipped study: {shipped}"
    )
    parser.add_argument("--drops", type=int, metavar="N", help="drops at each point")
    parser.add_argument("--solvers", action="append", metavar="A,B", help="as for compare")
    options.add_settings(parser)
    options.add_execution(parser)
    parser.epilog = "An option overrides the study's own value. --seed seeds the drops too."


def run(arguments: Namespace) -> int:
    execution = options.execution_from(arguments)
    study = read_study(find_study(arguments.study))
    study = replace(study, settings=options.settings_from(arguments, study.settings)).changed(
        drops=arguments.drops, solvers=arguments.solvers, plugins=arguments.plugin
    )
    with located(arguments.study):
        plan = plan_for(study)
    return print_comparison(
        run_study(study, plan, arguments.out, execution, arguments.command_line)
    )
