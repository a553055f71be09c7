"""The options that describe a scenario: one for each of its settings."""

from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from dataclasses import Field, fields
from functools import partial
from typing import Any

from eea_bench.model.errors import unknown
from eea_bench.scenario.declaration import is_whole
from eea_bench.scenario.presets import PRESETS
from eea_bench.scenario.settings import SETTINGS, Scenario, scenario_of
from eea_bench.scenario.tier_table import TIER_SETTINGS


def add_scenario(parser: ArgumentParser) -> None:
    """An option that is not given stays out of the arguments, and so leaves a preset alone."""
    group = parser.add_argument_group("scenario")
    group.add_argument("--preset", choices=PRESETS, help="settings that other options override")
    for setting in filter(lambda each: each.metadata, fields(Scenario)):
        about, default = setting.metadata, setting.default
        unit = f", {about['unit']}" if about["unit"] else ""
        shown = f"{default:g}" if isinstance(default, float) else str(default).lower()
        meaning = f"{about['meaning']}{unit}{about.get('hint', '')} (default: {shown})"
        flag = "--" + setting.name.replace("_", "-")
        group.add_argument(flag, default=SUPPRESS, help=meaning, **_kind(setting))
    group.add_argument(
        "--tier",
        action="append",
        default=[],
        type=_tier_setting,
        metavar="NAME.KEY=X",
        help="a setting of one tier, such as femto.count=8; may be repeated, and a new name adds "
        f"a tier. The keys: {', '.join(TIER_SETTINGS)}",
    )


def scenario_from(arguments: Namespace) -> Scenario:
    given = {name: value for name, value in vars(arguments).items() if name in SETTINGS}
    return scenario_of(given | dict(arguments.tier))


def _kind(setting: Field[Any]) -> dict[str, Any]:
    about = setting.metadata
    if setting.type is bool:
        return {"action": BooleanOptionalAction}
    if "choices" in about:
        return {"choices": about["choices"]}
    if "span" not in about:
        return {"metavar": "FILE"}
    metavar = "X,..." if about.get("many") else "N" if is_whole(setting) else "X"
    return {"type": partial(_value, setting), "metavar": metavar + "|none" * ("optional" in about)}


def _tier_setting(text: str) -> tuple[str, Any]:
    key, equals, value = (part.strip() for part in text.partition("="))
    tier, _, name = key.partition(".")
    if not (tier and name and equals):
        raise ArgumentTypeError(f"expected such as femto.power_dbm=20, got {text!r}")
    if name not in TIER_SETTINGS:
        raise ArgumentTypeError(str(unknown("setting", name, TIER_SETTINGS)))
    return key, _value(TIER_SETTINGS[name], value)


def _value(setting: Field[Any], text: str) -> Any:
    about, kind = setting.metadata, int if is_whole(setting) else float
    if about.get("optional") and text.lower() == "none":
        return None
    if "span" not in about:
        return text
    text = text.replace("−", "-")
    try:
        return tuple(map(kind, text.split(","))) if about.get("many") else kind(text)
    except ValueError:
        expected = f"a {'whole ' * (kind is int)}number" + " or 'none'" * ("optional" in about)
        raise ArgumentTypeError(f"expected {expected}, got {text!r}") from None
