"""The flags of `import`: from words to a request, and back to a command that can be pasted."""

import os
import re
import shlex
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import fields
from pathlib import Path
from typing import Any

from eea_bench.cli.options import number_or_none
from eea_bench.formats.importing.request import Request
from eea_bench.formats.instance_file import ENDINGS
from eea_bench.formats.locate import expanded, only_match
from eea_bench.model.network.deployment import AXES, DEFAULT_THRESHOLD_DB, Deployment
from eea_bench.model.network.gains import MEANINGS
from eea_bench.model.network.instance import SHARINGS
from eea_bench.model.network.outage import OUTAGE_POLICIES


def add_import_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="text, .xlsx, Parquet, NumPy, MAT, HDF5 or .p2m; of several, each is one station",
    )
    parser.add_argument(
        "--out",
        required=True,
        type=Path,
        metavar="PATH",
        help=f"an instance file ({', '.join(ENDINGS)}), or a folder for several drops",
    )
    parser.add_argument(
        "--values",
        required=True,
        choices=MEANINGS,
        metavar="KIND",
        help=f"what the numbers are: {', '.join(MEANINGS)}",
    )
    _add_reading(parser)
    _add_network(parser)


def _add_reading(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("reading the file").add_argument
    add("--variable", metavar="NAME", help="the variable or sheet; a struct's field as s.gain")
    add(
        "--stations-in",
        choices=(*AXES, "last"),
        help="(default: the shorter axis); `last` is for maps stacked as y × x × transmitter",
    )
    add(
        "--drops-in", choices=("first", "last"), help="axis of drops in a 3-D array (default: last)"
    )
    add("--columns", metavar="LIST", help='the columns with values: "AP*", "north,south" or "2-5"')
    add("--exclude", metavar="LIST", help="columns to leave out, named in the same way")
    add(
        "--long",
        action="append",
        default=[],
        type=_three_columns,
        metavar="USER,STATION,VALUE",
        help="the columns of a table with a row for each link, by name or by number from 1; "
        "lon+lat joins two. Repeat it for each pair of neighbour columns",
    )
    add("--map", action="store_true", help="the values are radio maps, transmitter × y × x")
    add("--best-beam", action="store_true", help="take the strongest of a station's beams")
    add(
        "--missing",
        action="append",
        default=[],
        metavar="X",
        help="a number or word that means not heard, such as -200; may be repeated",
    )
    add("--encoding", metavar="NAME", help="of a text file (default: Unicode, else cp1252)")
    add(
        "--positions",
        metavar="X,Y",
        help="users' positions: two columns, a variable, or the metres between a map's points",
    )
    add("--sample", type=_positive, metavar="N", help="keep N users, drawn at random")
    add("--seed", type=_whole, default=0, metavar="N", help="of the sample (default: 0)")
    add("--sparse", action="store_true", help="keep only the permitted links, whatever the size")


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


def _three_columns(text: str) -> str:
    names = [name.strip() for name in text.split(",")]
    if len(names) != 3 or not all(names):
        raise ArgumentTypeError(f"expected three columns, as USER,STATION,VALUE; got {text!r}")
    return text


def _whole(text: str) -> int:
    if not text.isdecimal():
        raise ArgumentTypeError(f"expected a whole number, got {text!r}")
    return int(text)


def _positive(text: str) -> int:
    if _whole(text) == 0:
        raise ArgumentTypeError("expected 1 or more")
    return int(text)


def _count_or_all(text: str) -> int | str:
    if text.lower() != "all" and not text.isdecimal():
        raise ArgumentTypeError(f"expected a whole number or 'all', got {text!r}")
    return int(text) if text.isdecimal() else "all"


def request_from(arguments: Namespace) -> Request:
    given: dict[str, Any] = vars(arguments) | {
        "files": [file for pattern in arguments.files for file in expanded(pattern)],
        "stations": arguments.stations and only_match(arguments.stations),
    }
    given["deployment"] = Deployment(**{each.name: given[each.name] for each in fields(Deployment)})
    return Request(**{each.name: given[each.name] for each in fields(Request)})


def words_for(arguments: Namespace) -> list[str]:
    """The words after `import` that give these arguments."""
    required = ["x", "--out", "x", "--values", "rate"]
    defaults = vars(parsed(required)) | {"out": None, "values": None}
    words = [f"./{file}" if str(file)[0] in "-~" else str(file) for file in arguments.files]
    for name, default in defaults.items():
        flag, value = "--" + name.replace("_", "-"), getattr(arguments, name)
        if name == "files" or value == default:
            continue
        for each in value if isinstance(value, list) else [value]:
            text = "none" if each is None else str(each)
            text = text.removesuffix(".0") if isinstance(each, float) else text
            # argparse takes any other word with a leading hyphen for a flag.
            joined = text.startswith("-") and not re.fullmatch(r"-\d+(\.\d+)?", text)
            words += [flag] if each is True else [f"{flag}={text}"] if joined else [flag, text]
    return words


def parsed(words: list[str]) -> Namespace:
    add_import_options(parser := ArgumentParser(allow_abbrev=False))
    return parser.parse_args(words)


def pasteable(words: list[str], windows: bool = os.name == "nt") -> str:
    if not windows:
        return shlex.join(words)
    # cmd knows only double quotes, and PowerShell makes a list of what has commas.
    return " ".join(each if re.fullmatch(r"[\w.:\\/-]+", each) else f'"{each}"' for each in words)
