"""From blocks of gains to the sparse form, in one pass and with no dense matrix."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from eea_bench.model.arrays import Bools, Floats, Ints
from eea_bench.model.errors import InputError
from eea_bench.model.network.sparse import SparseLinks
from eea_bench.model.network.station import Station
from eea_bench.model.network.station_arrays import StationArrays

MOST_LINKS = 30_000_000
# Far wider than rounding: a link on its threshold is listed, and the instance decides on it.
_MARGIN = 1e-6
_NEPERS_PER_DB = np.log(10) / 10


def sparse_links(
    blocks: Callable[[], Iterable[Floats]],
    stations: Sequence[Station],
    users: int,
    threshold_db: float | None,
    relax: bool,
) -> SparseLinks:
    """The permitted links. With `relax`, a second pass adds every link of the users in outage."""
    threshold = np.full(users, 0.0 if threshold_db is None else 10 ** (threshold_db / 10))
    sieve = _Sieve(stations, threshold).fed(blocks())
    if relax and not (reached := sieve.reached()).all():
        sieve = _Sieve(stations, threshold * reached).fed(blocks())
    return sieve.links()


class _Sieve:
    """Interference only grows as stations are added, so a link that fails once is out for good.

    What such a link delivers is summed apart, since the total less the rest would cancel.
    """

    def __init__(self, stations: Sequence[Station], threshold: Floats) -> None:
        settings = StationArrays(stations, threshold.size)
        self._band, self._transmit_w = settings.band, settings.transmit_w
        self._noise_w = settings.noise_w
        self._array_gain = settings.array_gain
        self._threshold = threshold
        self._total_w = np.zeros((self._band.max() + 1, threshold.size))
        self._other_w = np.zeros_like(self._total_w)
        self._kept: list[tuple[Ints, Ints, Floats]] = []

    def fed(self, blocks: Iterable[Floats]) -> "_Sieve":
        first, room = 0, 4 * self._threshold.size
        for gain_db in blocks:
            self._add(first, gain_db)
            first += len(gain_db)
            if sum(user.size for _, user, _ in self._kept) > room:
                room = max(room, 2 * self._sift())
        self._sift()
        return self

    def reached(self) -> Bools:
        """The users who surely have a permitted link."""
        [(station, user, gain_db)] = self._kept
        passes = self._passes(station, user, self._received_w(station, gain_db), 1 + _MARGIN)
        return np.bincount(user[passes], minlength=self._threshold.size) > 0

    def links(self) -> SparseLinks:
        [(station, user, gain_db)] = self._kept
        with np.errstate(divide="ignore"):
            other_dbm = 10 * np.log10(self._other_w) + 30
        users = self._threshold.size
        return SparseLinks(station, user, users, gain_db=gain_db, other_interference_dbm=other_dbm)

    def _add(self, first: int, gain_db: Floats) -> None:
        """The block's stations are of one tier, so the first stands for all."""
        received_w, band = self._received_w(first, gain_db), self._band[first]
        self._total_w[band] += received_w.sum(axis=0)
        row, user = np.nonzero(self._passes(first, slice(None), received_w))
        self._kept.append((first + row, user, gain_db[row, user]))
        received_w[row, user] = 0
        self._other_w[band] += received_w.sum(axis=0)

    def _sift(self) -> int:
        station, user, gain_db = (np.concatenate(part) for part in zip(*self._kept, strict=True))
        received_w = self._received_w(station, gain_db)
        stays = self._passes(station, user, received_w)
        np.add.at(self._other_w, (self._band[station[~stays]], user[~stays]), received_w[~stays])
        self._kept = [(station[stays], user[stays], gain_db[stays])]
        if (count := int(stays.sum())) > MOST_LINKS:
            raise InputError(
                f"threshold_db: over {MOST_LINKS:,} links are permitted; raise the threshold, "
                "and do not relax it"
            )
        return count

    def _received_w(self, station: Ints | int, gain_db: Floats) -> Floats:
        return np.exp(gain_db * _NEPERS_PER_DB) * self._transmit_w[station]

    def _passes(
        self, station: Ints | int, user: Ints | slice, received_w: Floats, by: float = 1 - _MARGIN
    ) -> Bools:
        """κ p / (total − p + noise) ≥ τ, solved for p."""
        threshold = self._threshold[user] * by
        heard_w = self._total_w[self._band[station], user] + self._noise_w[station]
        return received_w >= heard_w * threshold / (self._array_gain[station] + threshold)
