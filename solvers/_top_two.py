"""Each user's two best offers, kept up to date as one station's price changes."""

import numpy as np

from ._links import Floats, Ints, Options, grouped, starts


class TopTwo:
    """A link's offer is its `gain` less its station's price."""

    def __init__(self, options: Options, gain: Floats, price: Floats) -> None:
        self.price = price
        ends = starts(options.station, options.station_count)[1:-1]
        self._users, self._gains = np.split(options.user, ends), np.split(gain, ends)
        by_user = grouped(options.user, options.user_count)
        self._station, self._gain = options.station[by_user], gain[by_user]
        self._first = starts(options.user, options.user_count)
        self._best, self._second = np.full((2, options.user_count), -np.inf)
        self._refresh(np.unique(options.user))

    def highest_payable(self, station: int) -> Floats:
        """For each user that can reach `station`, the price above which it goes elsewhere."""
        users, gain = self._users[station], self._gains[station]
        best = self._best[users]
        return gain - np.where(gain - self.price[station] == best, self._second[users], best)

    def set(self, station: int, price: float) -> None:
        if price == self.price[station]:
            return
        users, offer = self._users[station], self._gains[station] - min(price, self.price[station])
        self.price[station] = price
        self._refresh(users[offer >= self._second[users]])

    def _refresh(self, users: Ints) -> None:
        if not users.size:
            return
        count = self._first[users + 1] - self._first[users]
        end = count.cumsum()
        first = end - count
        links = np.arange(end[-1]) + (self._first[users] - first).repeat(count)
        offer = self._gain[links] - self.price[self._station[links]]
        self._best[users] = best = np.maximum.reduceat(offer, first)
        winners = (offer == best.repeat(count)).nonzero()[0]
        offer[winners[winners.searchsorted(first)]] = -np.inf
        self._second[users] = np.maximum.reduceat(offer, first)
