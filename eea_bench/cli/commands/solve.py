"""Run one solver on one instance."""

import atexit
import gc
from argparse import ArgumentParser, Namespace
from contextlib import closing
from pathlib import Path

from eea_bench.cli import options
from eea_bench.cli.answer_options import add_answer_options
from eea_bench.run.outside.launcher import Launcher


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="an instance file")
    parser.add_argument("--solver", required=True, metavar="A", help='such as "eea[keep=last]"')
    options.add_settings(parser)
    options.add_check_proofs(parser)
    parser.add_argument(
        "--start",
        type=Path,
        metavar="ANSWER",
        help="an answer, in any form that `check` reads, from which the solver may start",
    )
    add_answer_options(parser)
    parser.add_argument("--json", action="store_true", help="print the run record")
    parser.add_argument(
        "--proof", type=Path, metavar="FILE", help="write the solver's proof to this .npz file"
    )
    parser.add_argument(
        "--plot",
        nargs="?",
        const=Path("association.png"),
        type=Path,
        metavar="FILE",
        help="draw a map of the answer, as .png, .pdf or .svg (default: association.png)",
    )
    parser.add_argument(
        "--debug",
        action="store_true",
        help="run in this process, with no limits, so that breakpoint() and tracebacks work",
    )


def run(arguments: Namespace) -> int:
    with closing(Launcher()) as launcher:
        if not arguments.debug:
            launcher.launch_early(arguments.threads or 1, arguments.solver.partition("[")[0])
        gc.set_threshold(100_000)  # Or a tenth of the imports' time goes on collecting garbage.
        # This takes as long to import as the worker takes to start.
        from eea_bench.cli.solving import solve_and_print

        # The interpreter would spend a tenth of the command on collecting garbage as it ends.
        atexit.register(gc.freeze)

        return solve_and_print(arguments, launcher)
