"""Every link's SINR, rate and permission, as matrices or as a list."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eea_bench.model.arrays import Bools, Floats, Ints, sealed
from eea_bench.model.errors import NotApplicable
from eea_bench.model.network.fields import MAX_GAINS
from eea_bench.model.network.station_arrays import StationArrays

# A link exactly on its threshold must not be barred by rounding.
THRESHOLD_SLACK = 1e-9


@dataclass(frozen=True, eq=False)
class LinkList:
    """Some links, with an entry for each. `sinr` is None where the instance gives only rates."""

    station: Ints
    user: Ints
    rate: Floats
    sinr: Floats | None
    heard: Bools
    permitted: Bools


class Links:
    """Read-only. The matrices have a row for each station and a column for each user.

    One that the instance cannot give raises NotApplicable, with the reason.
    """

    def __init__(
        self,
        settings: StationArrays,
        threshold_db: Floats,
        *,
        rate: Floats,
        sinr: Floats | None,
        heard: Bools,
        places: tuple[Ints, Ints] | None = None,
    ) -> None:
        """The last arrays are matrices, or lists for the stations and users in `places`."""
        self.shape = settings.band.size, threshold_db.size
        self.threshold: Floats = sealed(np.power(10.0, threshold_db / 10))
        """τ for each user, linear; 0 for none."""
        self._settings, self._rate, self._sinr, self._heard = settings, rate, sinr, heard
        self._keys = None if places is None else places[0] * self.shape[1] + places[1]
        self._permitted = heard
        if sinr is not None:
            threshold = self.threshold if places is None else self.threshold[places[1]]
            self._permitted = sealed(heard & (sinr >= threshold * (1 - THRESHOLD_SLACK)))

    @property
    def has_sinr(self) -> bool:
        return self._sinr is not None

    @property
    def permitted_count(self) -> int:
        return int(np.count_nonzero(self._permitted))

    @cached_property
    def sinr(self) -> Floats:
        """Linear SINR, equation (1); 0 on a link that is not heard."""
        if self._sinr is None:
            raise NotApplicable("needs SINRs, but the instance gives only rates")
        return self._matrix(self._sinr)

    @cached_property
    def rate(self) -> Floats:
        """r, equation (2): a link's rate before its station is shared."""
        return self._matrix(self._rate)

    @cached_property
    def weight(self) -> Floats:
        """r / α: a link's rate over the power that its station draws."""
        return sealed(self.rate / self.drawn_power_w[:, None])

    @cached_property
    def heard(self) -> Bools:
        return self._matrix(self._heard)

    @cached_property
    def permitted(self) -> Bools:
        """The links that are heard and meet their user's SINR threshold."""
        return self._matrix(self._permitted)

    @property
    def drawn_power_w(self) -> Floats:
        """α for each station."""
        return self._settings.drawn_power_w

    @cached_property
    def listed(self) -> LinkList:
        """The permitted links, by station and then by user. It never needs a matrix."""
        index = np.flatnonzero(self._permitted)
        station, user = np.divmod(index if self._keys is None else self._keys[index], self.shape[1])
        rate, every = self._rate.ravel()[index], np.ones(index.size, dtype=np.bool_)
        sinr = None if self._sinr is None else self._sinr.ravel()[index]
        columns = station, user, rate, sinr, every, every
        return LinkList(*(each if each is None else sealed(each) for each in columns))  # type: ignore[arg-type]

    @cached_property
    def strongest(self) -> LinkList:
        """Each user's link with the highest SINR, or else rate. The lowest station wins a tie."""
        score, users = self._rate if self._sinr is None else self._sinr, np.arange(self.shape[1])
        if self._keys is None:
            return self.at(sealed(score.argmax(axis=0)), users)
        station, user = np.divmod(self._keys, self.shape[1])
        weakest_first = np.lexsort((-station, score))
        rank = np.full(users.size, -1)
        np.maximum.at(rank, user[weakest_first], np.arange(user.size))
        return self.at(sealed(np.append(station[weakest_first], 0)[rank]), users)

    def at(self, station: Ints, user: Ints) -> LinkList:
        """The links between these stations and users, pair by pair."""
        key = station * self.shape[1] + user
        index, found = key, np.ones(key.size, dtype=np.bool_)
        if self._keys is not None:
            index = np.searchsorted(self._keys, key)
            found = index < np.searchsorted(self._keys, key, side="right")

        def pick(values: NDArray[Any]) -> NDArray[Any]:
            picked = np.zeros(key.size, dtype=values.dtype)
            picked[found] = values.ravel()[index[found]]
            return sealed(picked)

        sinr = None if self._sinr is None else pick(self._sinr)
        return LinkList(
            station, user, pick(self._rate), sinr, pick(self._heard), pick(self._permitted)
        )

    def _matrix(self, values: NDArray[Any]) -> NDArray[Any]:
        if self._keys is None:
            return values
        if (size := self.shape[0] * self.shape[1]) > MAX_GAINS:
            raise NotApplicable(
                f"asks for a matrix of {size:,} links, and the limit is {MAX_GAINS:,}; "
                "`problem.links` lists the permitted links of this sparse instance"
            )
        matrix = np.zeros(self.shape, dtype=values.dtype)
        matrix.ravel()[self._keys] = values
        return sealed(matrix)
