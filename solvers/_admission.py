"""An association in which each user has the highest rate among the open stations with room."""

from dataclasses import dataclass

import numpy as np

from eea_bench import Problem

from ._links import Ints, best_first, starts

# Half of what the judge allows, so that the order of a sum cannot matter.
_FULL = 1 + 5e-10
_MOST_STARTS = 50


@dataclass(frozen=True)
class Moves:
    """Where some users would go."""

    links: Ints
    """Of `problem.form.links`: one for each user that finds room."""
    complete: bool
    looked_at: set[int]
    """The moves stay the same until one of these stations changes."""


class Admission:
    """Where room is short, the users who lose most by their second choice are placed first."""

    def __init__(self, problem: Problem) -> None:
        self._links = links = problem.form.links
        stations, users = problem.instance.station_count, problem.instance.user_count
        self.members = [np.zeros(0, dtype=np.int64)] * stations
        """The links that each station has."""
        self.load = np.zeros(stations, dtype=np.int64)
        self._most_load, self._used = np.full(stations, users), np.zeros(stations)
        self._open, self._listed_open = np.ones(stations, dtype=bool), stations
        self._wishes = best_first(links.rate, links.user, users)
        self._first = first = starts(links.user, users)
        rates = np.append(links.rate[self._wishes], [1.0, 1.0])
        self._spare = np.where(np.diff(first) > 1, rates[first[:-1] + 1] / rates[first[:-1]], 0)
        # Each user's place in `_wishes` before which every station is closed, or is its own.
        self._next = first[:-1].copy()
        self.make(self._start(problem))

    def _start(self, problem: Problem) -> Moves:
        """While users that must be served find no room, begin again with them further ahead."""
        everyone = np.arange(self._next.size)
        moves, times_stranded = self._place(everyone, None), np.zeros(everyone.size)
        for _ in range(_MOST_STARTS - 1):
            if moves.complete or problem.allow_unserved or problem.time_left_s() <= 0:
                break
            times_stranded += np.isin(everyone, self._links.user[moves.links], invert=True)
            moves = self._one_by_one(np.lexsort((self._spare, -times_stranded)), None)
        return moves

    def without(self, station: int) -> Moves:
        return self._place(self._links.user[self.members[station]], station)

    def close(self, station: int) -> None:
        self._open[station], self.load[station] = False, 0
        self.members[station] = self.members[station][:0]
        if self._open.sum() < 0.75 * self._listed_open:
            self._wishes = self._wishes[self._open[self._links.station[self._wishes]]]
            self._first = starts(self._links.user[self._wishes], self._next.size)
            self._next, self._listed_open = self._first[:-1].copy(), int(self._open.sum())

    def make(self, moves: Moves) -> None:
        links = self._links
        taken = moves.links[np.argsort(links.station[moves.links], kind="stable")]
        stations, first = np.unique(links.station[taken], return_index=True)
        for station, joining in zip(stations.tolist(), np.split(taken, first)[1:], strict=True):
            self.members[station] = held = np.concatenate([self.members[station], joining])
            self.load[station], self._most_load[station] = held.size, links.most_load[held].min()
            self._used[station] = links.utilisation[held].sum()

    def _place(self, users: Ints, leaving: int | None) -> Moves:
        links = self._links
        wanted = self._first_choices(users, leaving)
        station = links.station[wanted]
        load = (self.load + np.bincount(station, minlength=self.load.size))[station]
        used = self._used + np.bincount(station, links.utilisation[wanted], self.load.size)
        room = load <= np.minimum(self._most_load[station], links.most_load[wanted])
        if room.all() and (used[station] <= _FULL).all():
            return Moves(wanted, wanted.size == users.size, set(station.tolist()))
        return self._one_by_one(users[np.lexsort((users, self._spare[users]))], leaving)

    def _first_choices(self, users: Ints, leaving: int | None) -> Ints:
        """The best link to an open station, for each of the users that has one."""
        end, searching = self._first[users + 1], users
        while searching.size:
            searching = searching[self._next[searching] < self._first[searching + 1]]
            station = self._links.station[self._wishes[self._next[searching]]]
            searching = searching[~self._open[station] | (station == leaving)]
            self._next[searching] += 1
        places = self._next[users]
        return self._wishes[places[places < end]]

    def _one_by_one(self, users: Ints, leaving: int | None) -> Moves:
        links, is_open = self._links, self._open.tolist()
        load, most_load, used = self.load.tolist(), self._most_load.tolist(), self._used.tolist()
        taken, looked_at = [], set()
        for place, end in zip(
            self._next[users].tolist(), self._first[users + 1].tolist(), strict=True
        ):
            for link in map(self._wishes.item, range(place, end)):
                if (n := links.station.item(link)) == leaving or not is_open[n]:
                    continue
                looked_at.add(n)
                most, part = (
                    min(most_load[n], links.most_load.item(link)),
                    links.utilisation.item(link),
                )
                if load[n] < most and used[n] + part <= _FULL:
                    load[n], most_load[n], used[n] = load[n] + 1, most, used[n] + part
                    taken.append(link)
                    break
        return Moves(np.array(taken, dtype=np.int64), len(taken) == users.size, looked_at)
