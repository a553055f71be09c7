"""What a map needs to know of a generated instance."""

from collections.abc import Mapping
from typing import Any

from eea_bench.scenario.layout import hexagonal_layout
from eea_bench.scenario.settings import Scenario


def period_of(origin: Mapping[str, Any]) -> complex | None:
    """The shift to the network's next copy; the other five are at multiples of 60° from it."""
    names = ("cells", "site_distance_m", "wrap_around", "turn_deg")
    try:
        made = Scenario(
            **{name: origin["scenario"][name] for name in origin["scenario"] if name in names}
        )
    except (KeyError, TypeError, ValueError):  # A file's origin is free-form.
        return None
    return hexagonal_layout(
        made.cells, made.site_distance_m, made.wrap_around, made.turn_deg
    ).period
