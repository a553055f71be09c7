"""Each user's best link at prices that change a little at a time."""

import numpy as np

from ._links import Floats, Ints, Options

# Below this many links for each user, a shortlist saves less than it costs.
_FEW_LINKS = 8
_STEPS_AHEAD = 6


class Shortlist:
    """`best(price)` is exactly `options.best(gain - price[options.station])`, found sooner.

    A link that trails its user's best by some margin cannot win until two prices have moved
    that far apart, so until then it is not looked at.
    """

    def __init__(self, options: Options, gain: Floats) -> None:
        self._options, self._gain = options, gain
        self._margin = 0.0
        self._listed_at = self._last_price = np.zeros(options.station_count)

    def best(self, price: Floats) -> Ints:
        options = self._options
        if options.user.size < _FEW_LINKS * options.user_count:
            return options.best(self._gain - price[options.station])
        wanted = _STEPS_AHEAD * float(np.ptp(price - self._last_price)) + 1e-3
        self._last_price = price.copy()
        if np.ptp(price - self._listed_at) >= self._margin or self._margin > 4 * wanted:
            self._margin, self._listed_at = wanted, self._last_price
            score = self._gain - price[options.station]
            lowest = options.best_score(score) - wanted - 1e-9
            self._kept = np.flatnonzero(score >= lowest[options.user])
            self._short, self._short_gain = options.only(self._kept), self._gain[self._kept]
        return self._kept[self._short.best(self._short_gain - price[self._short.station])]
