"""The trees of a search as the arrays of a proof file."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._links import Floats, Ints
from .exact import TOLERANCE
from .schedule import Progress
from .tree import Tree


def proof_arrays(parts: Sequence[Progress], user_count: int) -> dict[str, NDArray[Any]]:
    user_tree = np.full(user_count, -1)
    lists: defaultdict[str, list[Any]] = defaultdict(list)
    tolls: dict[int, Floats] = {}

    def add(tree: Tree, users: Ints, stations: Ints, cutoff: float, bonuses: list[Floats]) -> None:
        user_tree[users] = len(lists["tree_cutoff"])
        lists["tree_cutoff"].append(cutoff)
        lists["tree_is_region"].append(bool(bonuses))
        lists["bonuses"] += bonuses
        assert tree.account is not None
        pending = [tree.account]
        while pending:
            account = pending.pop()
            lists["node_station"].append(stations[account.station] if account.children else -1)
            lists["node_load"].append(account.load)
            lists["node_vectors"].append(len(account.multipliers))
            lists["multipliers"] += account.multipliers
            pending += reversed(account.children)

    for progress in parts:
        part, search = progress.part, progress.search
        # With a little room, the checker eliminates all that the search did, despite rounding.
        room = TOLERANCE * search.incumbent.value
        if not (progress.regions and progress.regions_lead):
            add(search.tree, part.users, part.stations, search.cutoff() + room, [])
            continue
        tariff = progress.regions.tariff
        tolls.update(zip(part.stations.tolist(), tariff.tolls, strict=True))
        for region, bonuses in zip(progress.regions.regions, tariff.bonuses, strict=True):
            users, stations = part.users[region.users], part.stations[region.stations]
            add(region.tree, users, stations, region.cutoff + room, bonuses)

    lists["tolls"] = [tolls[station] for station in sorted(tolls)]
    arrays: dict[str, NDArray[Any]] = {"user_tree": user_tree}
    for name in ("multipliers", "bonuses", "tolls"):
        arrays[name] = np.concatenate([np.zeros(0), *lists[name]])
    for name in ("node_station", "node_load", "node_vectors"):
        arrays[name] = np.array(lists[name], dtype=np.int64)
    arrays["tree_cutoff"] = np.array(lists["tree_cutoff"], dtype=np.float64)
    arrays["tree_is_region"] = np.array(lists["tree_is_region"], dtype=np.bool_)
    return arrays
