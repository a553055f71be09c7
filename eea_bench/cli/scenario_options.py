"""The options that describe a scenario: one for each of its settings."""

from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import Field, fields
from functools import partial
from typing import Any

from eea_bench.scenario.declaration import is_whole
from eea_bench.scenario.settings import Scenario


def add_scenario(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("scenario")
    for setting in fields(Scenario):
        about, default = setting.metadata, setting.default
        unit = f", {about['unit']}" if about["unit"] else ""
        shown = f"{default:g}" if isinstance(default, float) else str(default).lower()
        meaning = f"{about['meaning']}{unit} (default: {shown})"
        flag = "--" + setting.name.replace("_", "-")
        group.add_argument(flag, default=SUPPRESS, help=meaning, **_kind(setting))


def scenario_from(arguments: Namespace) -> Scenario:
    names = {each.name for each in fields(Scenario)}
    return Scenario(**{name: value for name, value in vars(arguments).items() if name in names})


def _kind(setting: Field[Any]) -> dict[str, Any]:
    about = setting.metadata
    if setting.type is bool:
        return {"action": "store_true"}
    if "choices" in about:
        return {"choices": about["choices"]}
    metavar = "X[,X...]" if about.get("many") else "N" if is_whole(setting) else "X"
    return {
        "type": partial(_numbers, setting),
        "metavar": metavar + "|none" * ("optional" in about),
    }


def _numbers(setting: Field[Any], text: str) -> Any:
    about, kind = setting.metadata, int if is_whole(setting) else float
    if about.get("optional") and text.lower() == "none":
        return None
    text = text.replace("−", "-")
    try:
        return tuple(map(kind, text.split(","))) if about.get("many") else kind(text)
    except ValueError:
        expected = f"a {'whole ' * (kind is int)}number" + " or 'none'" * ("optional" in about)
        raise ArgumentTypeError(f"expected {expected}, got {text!r}") from None
