"""What a study asks of the source of its drops."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from eea_bench.model.network.instance import Instance

Given = Mapping[str, Any]
"""Settings by name."""
MakeDrop = Callable[[int, int, str], Instance]
"""From a seed, the drop's number and its name."""


class Source(ABC):
    drops: int | None = None
    """How many it has, unless it draws them at random."""

    @abstractmethod
    def settings(self, fixed: Given) -> list[str]:
        """The names that it knows, beside a study's fixed settings."""

    @abstractmethod
    def maker(self, given: Given) -> MakeDrop:
        """Raises InputError if the settings are wrong."""

    @abstractmethod
    def description(self, fixed: Given, points: Sequence[Given]) -> str:
        """The sentences for a method paragraph."""

    def takes(self, setting: str, fixed: Given) -> bool:
        return setting in self.settings(fixed)

    def means_none(self, setting: str) -> bool:
        """TOML has no null, so it is written "none"; but that is also a way of sharing."""
        return setting != "sharing"

    def about(self, setting: str, given: Given) -> dict[str, str]:
        """A setting's `meaning` and `unit`, for an axis; here from a name like `power_dbm`."""
        *words, last = setting.replace(".", "_").split("_")
        if words and last in _UNITS:
            return {"meaning": " ".join(words), "unit": _UNITS[last]}
        return {"meaning": " ".join([*words, last]), "unit": ""}

    def filled_in(self, given: Given) -> dict[str, Any]:
        """The settings, with the defaults of the rest."""
        return dict(given)

    def drop_name(self, drop: int) -> str:
        return f"drop={drop}"


_UNITS = {
    unit.lower(): unit for unit in ("dB", "dBm", "dBi", "Hz", "MHz", "GHz", "km", "m", "W", "ms")
}


def flattened(table: Given) -> dict[str, Any]:
    """TOML reads `femto.count = 8` as a table within the table."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, Mapping) and key != "tiers":
            flat |= {f"{key}.{inner}": each for inner, each in value.items()}
        else:
            flat[key] = value
    return flat


def listing(fixed: Given, points: Sequence[Given]) -> str:
    """Such as `users = 20, power = {1, 2}`."""
    swept = {name: dict.fromkeys(_text(point[name]) for point in points) for name in points[0]}
    texts = {name: _text(value) for name, value in fixed.items()}
    texts |= {name: "{" + ", ".join(values) + "}" for name, values in swept.items()}
    return ", ".join(f"{name} = {text}" for name, text in texts.items())


def _text(value: Any) -> str:
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return f"{value:.8g}" if isinstance(value, float) else " ".join(str(value).split())[:200]
