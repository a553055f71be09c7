"""Write random drops: the paper's scenario, 3GPP's, a Poisson network or real sites."""

import logging
from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from eea_bench.cli.scenario_options import add_scenario, scenario_from
from eea_bench.formats.instance_file import BINARY_ENDING, instance_stem, save
from eea_bench.formats.text import printable
from eea_bench.model.errors import InputError, require_whole
from eea_bench.model.network.instance import Instance, describe_outage_policy
from eea_bench.scenario.drop import drop_name, generate
from eea_bench.scenario.folder import files_by_name, other_drop, warn_of_others

logger = logging.getLogger(__name__)

_MOST_LINKS_AS_TEXT = 100_000


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--out", required=True, type=Path, metavar="PATH", help="a folder, or for one drop a file"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="(default: 0)")
    parser.add_argument("--count", type=int, default=1, metavar="N", help="drops (default: 1)")
    parser.add_argument("--gzip", action="store_true", help="write .json.gz files into the folder")
    parser.add_argument(
        "--overwrite", action="store_true", help="replace other drops of the same names there"
    )
    add_scenario(parser)


def run(arguments: Namespace) -> int:
    scenario, out = scenario_from(arguments), arguments.out
    require_whole("--count", arguments.count, 1, 10_000_000)
    make = partial(generate, scenario, seed=arguments.seed)
    if (stem := instance_stem(out)) is not None:
        if arguments.count > 1:
            raise InputError(f"{out}: several drops need a folder, not a file")
        _write(make(name=stem), out)
        return 0
    present = files_by_name(out)
    names = [drop_name(scenario, arguments.seed, n) for n in range(bool(present) * arguments.count)]
    # Making a whole folder anew leaves no mix, so it needs no flag.
    overwrite = arguments.overwrite or present.keys() <= set(names)
    for drop, name in enumerate(() if arguments.overwrite else names):
        if change := other_drop(present.get(name, []), partial(make, drop=drop), scenario):
            if not overwrite:
                raise InputError(
                    f"{change}, and nothing was written; give another --out, or --overwrite to "
                    "replace it"
                )
            logger.warning("%s; every drop in the folder is replaced", change)
            break
    for drop in range(arguments.count):
        instance = make(drop=drop)
        path = out / (instance.name + _ending(instance, arguments.gzip))
        earlier = present.pop(instance.name, [])
        _write(instance, path, is_there=path in earlier and not overwrite)
        for file in earlier if overwrite else ():
            if not file.samefile(path):
                file.unlink()
    warn_of_others([file for files in present.values() for file in files], scenario)
    return 0


def _ending(instance: Instance, gzip: bool) -> str:
    if instance.sparse and instance.sparse.user.size > _MOST_LINKS_AS_TEXT:
        return BINARY_ENDING
    return ".json.gz" if gzip else ".json"


def _write(instance: Instance, path: Path, is_there: bool = False) -> None:
    if not is_there:
        save(instance, path)
    size = f"{instance.station_count} stations × {instance.user_count} users"
    if instance.sparse:
        size += f", sparse with {instance.sparse.user.size:,} links"
    print(printable(f"{path}: {size}; {describe_outage_policy(instance)}"))
