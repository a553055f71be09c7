"""The trees of a search as the arrays of a proof file."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._links import Floats, Ints
from ..bound.node import Account
from .schedule import Progress

Proof = dict[str, NDArray[Any]]


_TYPES = {
    "tree_cutoff": np.float64,
    "tree_is_region": np.bool_,
    "node_station": np.int64,
    "node_load": np.int64,
    "node_vectors": np.int64,
    "multipliers": np.float64,
    "region_multipliers": np.int16,
    "bonuses": np.float64,
    "tolls": np.float64,
    "blends": np.float64,
}
# A region closes no leaf, so that its bound is that of the highest.
_NO_CUTOFF = -1e90


class Certificate:
    def __init__(self, user_count: int) -> None:
        self._user_tree, self._user_unit = np.full(user_count, -1), np.zeros(user_count)
        self._pieces: dict[str, list[Any]] = {name: [] for name in _TYPES}
        self._tariffs: dict[int, tuple[Floats, Floats]] = {}

    def add_tree(self, root: Account, users: Ints, stations: Ints, cutoff: float) -> None:
        nodes, pending = [], [root]
        while pending:
            account = pending.pop()
            station = stations[account.station] if account.children else -1
            nodes.append((station, account.load, len(account.multipliers)))
            self._pieces["multipliers"] += account.multipliers
            pending += reversed(account.children)
        self._add_nodes(users, cutoff, False, *np.array(nodes).T)

    def add(self, progress: Progress) -> None:
        part, search = progress.part, progress.search
        if not (settlement := progress.leading_settlement):
            cutoff = search.with_room(search.cutoff())
            self.add_tree(search.root.account, part.users, part.stations, cutoff)
            return
        knots, blends = settlement.knots, np.zeros(part.graph.first_slot[-1])
        blends[knots.between] = knots.blend
        tolls = np.split(settlement.toll + part.slot_offset[knots.slot], knots.first[1:-1])
        tariffs = zip(tolls, np.split(blends, part.graph.first_slot[1:-1]), strict=True)
        self._tariffs.update(zip(part.stations.tolist(), tariffs, strict=True))
        self._pieces["bonuses"].append(settlement.bonus)
        for region in settlement.trees:
            users, (station, load, leaf) = part.users[region.users], region.preorder().T
            is_leaf = leaf >= 0
            station = np.where(is_leaf, -1, part.stations[station])
            self._add_nodes(users, _NO_CUTOFF, True, station, load, is_leaf)
            self._pieces["region_multipliers"].append(region.multipliers[leaf[is_leaf]].ravel())
            self._user_unit[users] = region.unit

    def arrays(self, claim: str = "bound", level: float = 0.0) -> Proof:
        tariffs = [self._tariffs[station] for station in sorted(self._tariffs)]
        pieces = self._pieces | {
            "tolls": [tolls for tolls, _ in tariffs],
            "blends": [blends for _, blends in tariffs],
        }
        return {
            "claim": np.array(claim),
            "level": np.array(float(level)),
            "user_tree": self._user_tree,
            "user_unit": self._user_unit if tariffs else np.zeros(0),
        } | {
            name: np.concatenate([np.zeros(0, kind), *pieces[name]], dtype=kind)
            for name, kind in _TYPES.items()
        }

    def _add_nodes(self, users: Ints, cutoff: float, is_region: bool, *columns: Ints) -> None:
        self._user_tree[users] = len(self._pieces["tree_cutoff"])
        for name, piece in zip(_TYPES, ([cutoff], [is_region], *columns), strict=False):
            self._pieces[name].append(piece)
