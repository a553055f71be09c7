"""Write random drops of the paper's scenario."""

from argparse import ArgumentParser, Namespace
from dataclasses import fields
from pathlib import Path
from typing import Any

from eea_bench.cli.options import number_or_none
from eea_bench.formats.instance_file import instance_stem, save
from eea_bench.formats.text import printable
from eea_bench.model.errors import InputError, require_whole
from eea_bench.model.network.instance import describe_outage_policy
from eea_bench.scenario.drop import generate
from eea_bench.scenario.settings import Scenario


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--out", required=True, type=Path, metavar="PATH", help="a folder, or for one drop a file"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="(default: 0)")
    parser.add_argument("--count", type=int, default=1, metavar="N", help="drops (default: 1)")
    parser.add_argument("--gzip", action="store_true", help="write .json.gz files into the folder")
    scenario = parser.add_argument_group("scenario")
    for setting in fields(Scenario):
        about, default = setting.metadata, setting.default
        unit = f", {about['unit']}" if about["unit"] else ""
        shown = f"{default:g}" if isinstance(default, float) else str(default).lower()
        kind: dict[str, Any]
        if setting.type is bool:
            kind = {"action": "store_true"}
        elif "choices" in about:
            kind = {"choices": about["choices"]}
        elif about.get("optional"):
            kind = {"type": number_or_none, "metavar": "X|none"}
        else:
            kind = {"type": setting.type, "metavar": "N" if setting.type is int else "X"}
        flag = "--" + setting.name.replace("_", "-")
        meaning = f"{about['meaning']}{unit} (default: {shown})"
        scenario.add_argument(flag, default=default, help=meaning, **kind)


def run(arguments: Namespace) -> int:
    scenario = Scenario(**{each.name: getattr(arguments, each.name) for each in fields(Scenario)})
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
