"""Write random drops of the paper's scenario."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from eea_bench.cli.scenario_options import add_scenario, scenario_from
from eea_bench.formats.instance_file import instance_stem, save
from eea_bench.formats.text import printable
from eea_bench.model.errors import InputError, require_whole
from eea_bench.model.network.instance import describe_outage_policy
from eea_bench.scenario.drop import generate


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--out", required=True, type=Path, metavar="PATH", help="a folder, or for one drop a file"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="(default: 0)")
    parser.add_argument("--count", type=int, default=1, metavar="N", help="drops (default: 1)")
    parser.add_argument("--gzip", action="store_true", help="write .json.gz files into the folder")
    add_scenario(parser)


def run(arguments: Namespace) -> int:
    scenario = scenario_from(arguments)
    require_whole("--count", arguments.count, 1, 10_000_000)
    stem = instance_stem(arguments.out)
    if stem is not None and arguments.count > 1:
        raise InputError(f"{arguments.out}: several drops need a folder, not a file")
    for drop in range(arguments.count):
        instance = generate(scenario, seed=arguments.seed, drop=drop, name=stem)
        ending = ".json.gz" if arguments.gzip else ".json"
        path = arguments.out / (instance.name + ending) if stem is None else arguments.out
        save(instance, path)
        size = f"{instance.station_count} stations × {instance.user_count} users"
        print(printable(f"{path}: {size}; {describe_outage_policy(instance)}"))
    return 0
