"""What an import understood, in figures that a user can hold against what they expect."""

import logging
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from eea_bench.formats.importing.channels import Channels
from eea_bench.formats.importing.request import Request
from eea_bench.formats.variable import listing
from eea_bench.model.network.gains import Meaning
from eea_bench.model.network.instance import Instance
from eea_bench.model.network.station import POWER_FIELDS, Station

logger = logging.getLogger(__name__)

_MOST_KINDS_LISTED = 6
_FEWEST_WITH_A_CHOICE = 0.1
_SHARINGS = {
    "equal": "a user gets r / L at a station with L users",
    "streams": "a user gets r / max(L, S) at a station with L users",
    "none": "a user gets its link's whole rate r",
    "demand": "a user gets its demand d, which takes d / r of its station",
}


@dataclass
class Summary:
    """Over all drops, before any user is dropped."""

    channels: Channels
    counts: Counter[str] = field(default_factory=Counter)
    ends: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))

    def add(self, instance: Instance) -> None:
        links, sparse = instance.links, instance.sparse
        if sparse:
            heard = np.bincount(sparse.user, minlength=sparse.users)
            permitted = np.bincount(links.listed.user, minlength=sparse.users)
        else:
            heard, permitted = links.heard.sum(axis=0), links.permitted.sum(axis=0)
        self.counts.update(
            links=instance.station_count * instance.user_count,
            heard=int(heard.sum()),
            deaf=int((heard == 0).sum()),
            hear_several=int((heard > 1).sum()),
            reached=int((permitted > 0).sum()),
            have_a_choice=int((permitted > 1).sum()),
        )
        given: Any = sparse or instance
        if links.strongest.sinr is None:
            self._add_ends("rates", given.rate, given.rate > 0)
        elif heard.any():
            self._add_ends("gains", given.gain_db, np.isfinite(given.gain_db))
            self._add_ends("best SINR", 10 * np.log10(links.strongest.sinr[heard > 0]), True)

    def _add_ends(self, name: str, values: Any, where: Any) -> None:
        self.ends[name] += [values.min(where=where, initial=np.inf), values.max(initial=-np.inf)]

    def fields(self) -> dict[str, list[str]]:
        """The lines under each heading."""
        channels, counts, of_rates = self.channels, self.counts, "rates" in self.ends
        request, readings, meaning = (
            channels.request,
            channels.readings,
            channels.request.declared.meaning,
        )
        span = "{:.4g} to {:.4g}" if of_rates else "{:.1f} to {:.1f} dB"
        size = "{} stations × {} users".format(*readings.shape)
        absent = [f"{counts['links'] - counts['heard']} of {counts['links']} links"]
        if deaf := counts["deaf"]:
            who = "1 user hears" if deaf == 1 else f"{deaf} users hear"
            absent += [
                f"{who} no station{' well enough' if meaning.quantity == 'sinr' else ' at all'}"
            ]
        return {
            "read": [readings.about],
            "columns": [listing(readings.taken)] * bool(readings.taken),
            "left out": [listing(readings.left_out)] * bool(readings.taken),
            "values": _values(meaning, channels.stations)
            + ["a station's best beam counts"] * request.best_beam,
            "size": [size + f" × {channels.drops} drops" * (channels.drops > 1)],
            "stations in": [readings.orientation],
            "stations": _stations(channels.stations, meaning),
            **{name: [span.format(min(ends), max(ends))] for name, ends in self.ends.items()},
            "not usable" if of_rates else "not heard": absent,
            **_rules(request),
        }

    def warn(self) -> None:
        request = self.channels.request
        users = self.channels.readings.shape[1] * self.channels.drops
        if not request.allow_unserved:
            self._warn_if_trivial()
        elif self.counts["reached"] < users and request.outage == "drop" and not request.sample:
            logger.warning("users in outage are dropped; --outage keep counts them as unserved")

    def _warn_if_trivial(self) -> None:
        counts = self.counts
        if counts["have_a_choice"] > _FEWEST_WITH_A_CHOICE * counts["reached"]:
            return
        barred = counts["hear_several"] > _FEWEST_WITH_A_CHOICE * counts["reached"]
        logger.warning(
            "%s of %s users %s only one station, so there is %snothing to optimise%s",
            f"{counts['reached'] - counts['have_a_choice']:,}",
            f"{counts['reached']:,}",
            "may take" if barred else "hear",
            "next to " * bool(counts["have_a_choice"]),
            "; a lower --threshold-db gives them a choice" * barred,
        )


def _values(meaning: Meaning, stations: Sequence[Station]) -> list[str]:
    lines = [f"each is {meaning.words}"]
    if meaning.quantity == "sinr":
        in_hertz = stations[0].bandwidth_hz is not None
        formula = "bandwidth × S × log2(1 + SINR) Mbit/s" if in_hertz else "S × log2(1 + SINR)"
        lines += [
            "taken as final: no array gain, noise or interference is added",
            f"its rate is r = {formula}, with its station's S streams",
        ]
    if not meaning.gives_gains:
        lines += [
            "the instance keeps rates alone",
            "powers count only for energy, as in the default objective sum-ee",
        ]
    return lines


def _rules(request: Request) -> dict[str, list[str]]:
    quantity, rules = request.declared.meaning.quantity, {"threshold": "none"}
    if request.threshold_db is not None and quantity != "rate":
        effect = "; the links below it are left out" * (quantity == "sinr")
        rules["threshold"] = f"{request.threshold_db:g} dB{effect}"
    rules["sharing"] = f"{request.sharing}: {_SHARINGS[request.sharing]}"
    if request.min_rate:
        rules["demand" if request.sharing == "demand" else "minimum rate"] = f"{request.min_rate:g}"
    if request.allow_unserved:
        rules["unserved"] = "allowed"
    if request.sample:
        pool = "those not in outage" if request.outage == "drop" else "all that are kept"
        rules["sample"] = f"{request.sample} users from {pool}, with seed {request.seed}"
    return {name: [line] for name, line in rules.items()}


def _stations(stations: Sequence[Station], meaning: Meaning) -> list[str]:
    """A line for each kind of station, with the settings that count for such values."""
    lines = [
        f"{count} {each.tier}{'s' * (count > 1)}: {_settings(each, meaning.gives_gains)}"
        for each, count in Counter(stations).items()
    ]
    if len(lines) > _MOST_KINDS_LISTED:
        lines[_MOST_KINDS_LISTED:] = [f"and {len(lines) - _MOST_KINDS_LISTED} more kinds"]
    return lines


def _settings(station: Station, with_radio: bool) -> str:
    phrases = {
        "{:g} dBm": station.power_dbm,
        "M = {}": station.antennas if with_radio else None,
        "S = {}": station.streams,
        "noise {:g} dBm": station.noise_dbm if with_radio else None,
        "drawing {:.4g} W": None if station.lacks(POWER_FIELDS) else station.drawn_power_w,
        "{:g} W asleep": station.sleep_power_w,
        "band {}": station.band,
        "{:g} MHz": station.bandwidth_hz and station.bandwidth_hz / 1e6,
        "at least {} users": station.min_users or None,
        "at most {} users": station.max_users,
    }
    given = (phrase.format(value) for phrase, value in phrases.items() if value is not None)
    return ", ".join(given) or "no settings"
