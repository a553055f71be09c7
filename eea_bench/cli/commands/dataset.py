"""Write random drops with their proven optima as arrays, for learned methods."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from eea_bench.cli import options
from eea_bench.cli.scenario_options import add_scenario, scenario_from
from eea_bench.dataset.build import make_dataset
from eea_bench.dataset.splits import SPLITS
from eea_bench.formats.text import printable
from eea_bench.run.settings import PROOF_CHECKS, Settings, parse_memory_mib


def configure(parser: ArgumentParser) -> None:
    limits = Settings()
    parser.add_argument("--out", required=True, type=Path, metavar="FILE", help="an .npz file")
    parser.add_argument("--count", required=True, type=int, metavar="N", help="drops")
    parser.add_argument("--seed", type=int, metavar="N", help="(default: 0)")
    parser.add_argument(
        "--split",
        choices=SPLITS,
        help="no two splits share a drop, and only test has those of generate and sweep "
        "(default: the one that the file is named for, or else train)",
    )
    options.add_objective(parser)
    options.add_plugins(parser)
    parser.add_argument(
        "--time-limit",
        type=float,
        default=limits.time_limit_s,
        metavar="S",
        help="seconds for each drop (default: %(default)g)",
    )
    parser.add_argument(
        "--memory-limit",
        default=f"{limits.memory_limit_mib >> 10}G",
        metavar="SIZE",
        help="for each drop (default: %(default)s)",
    )
    parser.add_argument(
        "--jobs", type=int, default=1, metavar="N", help="drops at a time (default: 1)"
    )
    parser.add_argument(
        "--check-proofs",
        choices=PROOF_CHECKS,
        default="never",
        help="check each label's proof; auto leaves out slow checks (default: %(default)s)",
    )
    parser.add_argument("--fresh", action="store_true", help="keep no drop that is already stored")
    add_scenario(parser)


def run(arguments: Namespace) -> int:
    made = make_dataset(
        arguments.out,
        arguments.count,
        scenario_from(arguments),
        seed=arguments.seed,
        split=arguments.split,
        objective=arguments.objective or Settings().objective,
        time_limit_s=arguments.time_limit,
        memory_limit_mib=parse_memory_mib(arguments.memory_limit),
        jobs=arguments.jobs,
        check_proofs=arguments.check_proofs,
        plugins=arguments.plugin,
        fresh=arguments.fresh,
    )
    size = f"{made.drops:,} drops × {made.stations} stations × {made.users} users"
    print(printable(f"{made.path}: {size} (seed {made.seed}, split {made.split})"))
    print(
        f"{made.proven:,} proven optimal, {made.unproven:,} not proven, "
        f"{made.infeasible:,} infeasible"
    )
    return 0
