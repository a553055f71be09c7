"""Make instances from your own channels: a table, a workbook, a NumPy or a MAT file."""

import logging
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import fields
from pathlib import Path

from eea_bench.cli.options import number_or_none
from eea_bench.cli.printing import print_fields
from eea_bench.formats.files import replacing_together, require_distinct
from eea_bench.formats.importing.channels import Channels, Request, origin_of, read_channels
from eea_bench.formats.importing.summary import (
    Summary,
    describe_rules,
    describe_stations,
    describe_threshold,
    describe_values,
)
from eea_bench.formats.instance_file import ENDINGS, instance_stem, name_from, write_instance
from eea_bench.formats.locate import is_folder_name
from eea_bench.model.errors import InputError, located
from eea_bench.model.network.deployment import AXES, DEFAULT_THRESHOLD_DB, Deployment
from eea_bench.model.network.gains import MEANINGS
from eea_bench.model.network.instance import (
    SHARINGS,
    apply_outage_policy,
    describe_outage_policy,
)
from eea_bench.model.network.outage import OUTAGE_POLICIES

logger = logging.getLogger(__name__)


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, metavar="FILE", help="CSV, TSV, text, .xlsx, .npy, .npz or .mat"
    )
    parser.add_argument(
        "--out",
        required=True,
        type=Path,
        metavar="PATH",
        help=f"an instance file ({', '.join(ENDINGS)}), or a folder for several drops",
    )
    parser.add_argument("--values", required=True, choices=MEANINGS, help="what the numbers are")
    _add_reading(parser)
    _add_network(parser)


def _add_reading(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("reading the file").add_argument
    add("--variable", metavar="NAME", help="the variable or sheet; a struct's field as s.gain")
    add("--stations-in", choices=AXES, help="(default: the shorter axis)")
    add(
        "--drops-in", choices=("first", "last"), help="axis of drops in a 3-D array (default: last)"
    )
    add("--columns", metavar="GLOB", help='the columns with values, such as "AP* RSS*"')
    add(
        "--long",
        type=_three_columns,
        metavar="USER,STATION,VALUE",
        help="the columns of a table with a row for each link, by name or by number from 1",
    )
    add(
        "--missing",
        action="append",
        default=[],
        metavar="X",
        help="a number or word that means not heard, such as -200; may be repeated",
    )
    add("--encoding", metavar="NAME", help="of a text file (default: Unicode, else cp1252)")


def _add_network(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the network").add_argument
    for name, kind, metavar, meaning in (
        ("macros", _count_or_all, "N|all", "the first N stations are macros, the others picos"),
        ("macro_dbm", float, "X", "macro transmit power"),
        ("pico_dbm", float, "X", "pico transmit power"),
        ("antennas", int, "M", "of a macro"),
        ("streams", int, "S", "of a macro"),
        ("noise_dbm", float, "X", "noise power"),
        ("macro_max_users", int, "N", "the most users that a macro takes"),
        ("pico_max_users", int, "N", "the most users that a pico takes"),
        ("macro_sleep_w", float, "X", "what a macro draws when idle, if it may sleep"),
        ("pico_sleep_w", float, "X", "the same for a pico"),
    ):
        flag, default = "--" + name.replace("_", "-"), getattr(Deployment, name)
        about = meaning if default is None else f"{meaning} (default: {default:g})"
        add(flag, type=kind, default=default, metavar=metavar, help=about)
    add("--stations", type=Path, metavar="FILE", help="a table with a row for each station")
    add(
        "--threshold-db",
        type=number_or_none,
        default=DEFAULT_THRESHOLD_DB,
        metavar="X|none",
        help=f"SINR threshold (default: {DEFAULT_THRESHOLD_DB:g})",
    )
    add("--outage", choices=OUTAGE_POLICIES, default="drop", help="users in outage (default: drop)")
    add("--min-rate", type=float, metavar="X", help="each user's least rate, or its demand")
    add("--sharing", choices=SHARINGS, default="equal", help="of a station (default: equal)")
    add("--allow-unserved", action="store_true", help="a user may be left without a station")


def _three_columns(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    if len(names) != 3 or not all(names):
        raise ArgumentTypeError(f"expected three columns, as USER,STATION,VALUE; got {text!r}")
    return names


def _count_or_all(text: str) -> int | str:
    if text.lower() != "all" and not text.isdecimal():
        raise ArgumentTypeError(f"expected a whole number or 'all', got {text!r}")
    return int(text) if text.isdecimal() else "all"


def run(arguments: Namespace) -> int:
    if arguments.long and (arguments.columns or arguments.stations_in):
        raise InputError(
            "--long names every column, so it goes without --columns and --stations-in"
        )
    if instance_stem(arguments.out) is None and not is_folder_name(arguments.out):
        raise InputError(f"{arguments.out}: name a folder, or end it in {' or '.join(ENDINGS)}")
    given = vars(arguments)
    deployment = Deployment(
        **{f.name: given[f.name] for f in fields(Deployment) if f.name in given}
    )
    reading = {each.name: given[each.name] for each in fields(Request) if each.name in given}
    request = Request(**reading, deployment=deployment)
    channels = read_channels(arguments.file, request)
    paths = _output_paths(arguments.file, arguments.out, drops=channels.gain_db.shape[2])
    for path in paths:
        require_distinct(path, *filter(None, [arguments.file, arguments.stations]))

    names = [name_from(instance_stem(path) or path.name) for path in paths]
    origin = origin_of(arguments.file, request, channels)
    summary, written = Summary(), []
    with replacing_together() as scratch_for:
        instances = channels.instances(
            names,
            arguments.threshold_db,
            origin,
            arguments.outage,
            min_rate=arguments.min_rate,
            sharing=arguments.sharing,
            allow_unserved=arguments.allow_unserved,
        )
        for path, instance in zip(paths, instances, strict=True):
            summary.add(instance)
            with located(arguments.file if len(paths) == 1 else f"{arguments.file}: {path.stem}"):
                instance = apply_outage_policy(instance, arguments.outage)
            write_instance(instance, scratch_for(path))
            size = f"{instance.station_count} stations × {instance.user_count} users"
            written.append(f"{path}: {size}; {describe_outage_policy(instance)}")
    _print_summary(arguments, channels, summary, written)
    _warn_of_strays(arguments.out, paths)
    return 0


def _output_paths(source: Path, out: Path, drops: int) -> list[Path]:
    if instance_stem(out) is not None:
        if drops > 1:
            raise InputError(
                f"{source}: has a third axis, of {drops} drops, so --out must name a folder. "
                "If that axis holds antennas or subcarriers, average over it in linear power"
            )
        return [out]
    stem = Path(source.name.removesuffix(".gz")).stem.lstrip(".")
    endings = [f"-{drop:0{len(str(drops))}}" for drop in range(1, drops + 1)]
    return [out / f"{stem}{ending if drops > 1 else ''}.json" for ending in endings]


def _print_summary(
    arguments: Namespace, channels: Channels, summary: Summary, written: list[str]
) -> None:
    stations, users, drops = channels.gain_db.shape
    size = f"{stations} stations × {users} users" + (f" × {drops} drops" if drops > 1 else "")
    settings = [site.station for site in channels.sites]
    kinds = describe_stations(settings, arguments.values)
    meaning = describe_values(arguments.values, settings)
    print_fields(
        [
            ("read", channels.about),
            *(("" if at else "values", line) for at, line in enumerate(meaning)),
            ("size", size),
            ("stations in", channels.orientation),
            *(("" if at else "stations", line) for at, line in enumerate(kinds)),
            *summary.fields(),
            ("threshold", describe_threshold(arguments.values, arguments.threshold_db)),
            *describe_rules(arguments.min_rate, arguments.sharing, arguments.allow_unserved),
            *(("" if at else "wrote", line) for at, line in enumerate(written)),
        ]
    )


def _warn_of_strays(out: Path, written: list[Path]) -> None:
    found = set(filter(instance_stem, out.iterdir())) if out.is_dir() else set()
    if others := sorted(found - set(written)):
        logger.warning("%s holds %d other instance files, such as %s", out, len(others), others[0])
