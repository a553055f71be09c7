"""The trees of a search as the arrays of a proof file."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._links import Floats, Ints
from ..bound.node import Account
from .schedule import Progress

Proof = dict[str, NDArray[Any]]


class Certificate:
    def __init__(self, user_count: int) -> None:
        self._user_tree = np.full(user_count, -1)
        self._lists: defaultdict[str, list[Any]] = defaultdict(list)
        self._tolls: dict[int, Floats] = {}

    def add_tree(
        self,
        root: Account,
        users: Ints,
        stations: Ints,
        cutoff: float,
        bonuses: Sequence[Floats] = (),
    ) -> None:
        lists = self._lists
        self._user_tree[users] = len(lists["tree_cutoff"])
        lists["tree_cutoff"].append(cutoff)
        lists["tree_is_region"].append(bool(bonuses))
        lists["bonuses"] += bonuses
        pending = [root]
        while pending:
            account = pending.pop()
            lists["node_station"].append(stations[account.station] if account.children else -1)
            lists["node_load"].append(account.load)
            lists["node_vectors"].append(len(account.multipliers))
            lists["multipliers"] += account.multipliers
            pending += reversed(account.children)

    def add(self, progress: Progress) -> None:
        part, search = progress.part, progress.search
        if not (progress.regions and progress.regions_lead):
            cutoff = search.with_room(search.cutoff())
            self.add_tree(search.root.account, part.users, part.stations, cutoff)
            return
        tariff, regions = progress.regions.tariff, progress.regions.regions
        offsets = np.split(part.slot_offset, part.graph.first_slot[1 : part.graph.stations])
        for station, toll, offset in zip(
            part.stations.tolist(), tariff.tolls, offsets, strict=True
        ):
            self._tolls[station] = toll + offset
        room = search.with_room(0.0) / (2 * len(regions))
        for region, bonuses in zip(regions, tariff.bonuses, strict=True):
            users, stations = part.users[region.users], part.stations[region.stations]
            cutoff = region.cutoff + region.rounding + room
            self.add_tree(region.tree.account, users, stations, cutoff, bonuses)

    def arrays(self, claim: str = "bound", level: float = 0.0) -> Proof:
        lists = self._lists | {"tolls": [self._tolls[station] for station in sorted(self._tolls)]}
        arrays: Proof = {
            "claim": np.array(claim),
            "level": np.array(float(level)),
            "user_tree": self._user_tree,
        }
        for name in ("multipliers", "bonuses", "tolls"):
            arrays[name] = np.concatenate([np.zeros(0), *lists[name]])
        for name in ("node_station", "node_load", "node_vectors"):
            arrays[name] = np.array(lists[name], dtype=np.int64)
        arrays["tree_cutoff"] = np.array(lists["tree_cutoff"], dtype=np.float64)
        arrays["tree_is_region"] = np.array(lists["tree_is_region"], dtype=np.bool_)
        return arrays
