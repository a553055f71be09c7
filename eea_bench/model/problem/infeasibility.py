"""Why an instance has no feasible answer, where a quick argument shows that.

The arguments are complete for thresholds and quotas. Minimum rates and demands make the question
NP-hard, so an instance that passes here may still be proven infeasible by an exact solver.
"""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from eea_bench.model.arrays import Bools, Ints
from eea_bench.model.errors import numbered
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.feasibility import SLACK, Shortfall, shortfalls
from eea_bench.model.problem.usable import UsableLinks, usable_links

_MOST_NAMED = 10


@dataclass(frozen=True)
class Infeasibility:
    reason: str
    outage: tuple[Shortfall, ...] = ()
    """The users with no permitted link, each at its best station."""


_known: WeakKeyDictionary[Instance, Infeasibility | None] = WeakKeyDictionary()


def why_infeasible(instance: Instance) -> Infeasibility | None:
    if instance not in _known:
        _known[instance] = _argue(instance)
    return _known[instance]


def _argue(instance: Instance) -> Infeasibility | None:
    everyone = not instance.allow_unserved
    if everyone and (outage := shortfalls(instance, instance.links.strongest)):
        return Infeasibility(_describe_outage(outage), outage)
    if instance.min_rate is None and not instance.station_arrays.has_quotas:
        return None
    links = usable_links(instance)
    reason = _unfilled_stations(instance, links)
    if everyone:
        reason = _stranded_users(instance, links) or reason or _crowded_users(instance, links)
    return Infeasibility(reason) if reason else None


def _describe_outage(outage: tuple[Shortfall, ...]) -> str:
    named = [
        f"user {each.user} hears no station" if each.short_db is None else str(each)
        for each in outage[:_MOST_NAMED]
    ]
    more = f"; and {len(outage) - _MOST_NAMED} more" if len(outage) > _MOST_NAMED else ""
    count = "1 user is" if len(outage) == 1 else f"{len(outage)} users are"
    return f"{count} in outage, with no permitted link: {'; '.join(named)}{more}"


def limits_in_words(instance: Instance) -> str:
    """The limits that an instance has beyond its thresholds."""
    rates = "the users' demands" if instance.sharing == "demand" else "the minimum rates"
    named = ["the quotas"] * instance.station_arrays.has_quotas
    return " and ".join(named + [rates] * (instance.min_rate is not None))


def _stranded_users(instance: Instance, links: UsableLinks) -> str | None:
    users = np.flatnonzero(np.bincount(links.user, minlength=instance.user_count) == 0).tolist()
    if not users:
        return None
    return (
        f"no station can serve {numbered('user', users)} within {limits_in_words(instance)}, "
        "however few other users it has"
    )


def _crowded_users(instance: Instance, links: UsableLinks) -> str | None:
    """Hall's condition. At one station, at most c users can be of those that bear only c."""
    users, most_load = instance.user_count, np.minimum(links.most_load, _room(instance, links))
    levels, level = np.unique(links.station * (users + 1) + most_load, return_inverse=True)
    station, capacity = np.divmod(levels, users + 1)
    onward = np.where(np.diff(station, append=-1) == 0, np.arange(1, levels.size + 1), -1)
    short, stuck, _ = _match(np.ones(users, dtype=np.int64), links.user, level, capacity, onward)
    if not short:
        return None
    crowd = np.flatnonzero(stuck).tolist()
    stations = np.unique(links.station[stuck[links.user]]).tolist()
    return (
        f"these {len(crowd)} users ({numbered('user', crowd)}) can reach only "
        f"{numbered('station', stations)}, which hold{'s' * (len(stations) == 1)} at most "
        f"{len(crowd) - short} of them within {limits_in_words(instance)}"
    )


def _room(instance: Instance, links: UsableLinks) -> Ints:
    """For each link, the most users that its station can have if everyone is served."""
    room = np.full(instance.station_count, instance.user_count)
    only = np.bincount(links.user)[links.user] == 1
    np.minimum.at(room, links.station[only], links.most_load[only])
    if instance.sharing == "demand":
        ends = np.searchsorted(links.station, np.arange(1, instance.station_count))
        for station, parts in enumerate(np.split(links.utilisation, ends)):
            room[station] = min(room[station], (np.cumsum(np.sort(parts)) <= 1 + 2 * SLACK).sum())
    return room[links.station]


def _unfilled_stations(instance: Instance, links: UsableLinks) -> str | None:
    min_users, users = instance.station_arrays.min_users, instance.user_count
    if not min_users.any():
        return None
    once = np.ones(users, dtype=np.int64)
    short, stuck, reached = _match(min_users, links.station, links.user, once, -once)
    if not short:
        return None
    stations = np.flatnonzero(stuck).tolist()
    return (
        f"the quotas ask for at least {min_users[stuck].sum()} users at "
        f"{numbered('station', stations)}, but only {reached.sum()} can be served there"
    )


def _match(
    supply: Ints, left: Ints, right: Ints, capacity: Ints, onward: Ints
) -> tuple[int, Bools, Bools]:
    """Send the left nodes' supply over links that carry one each, by a maximum flow.

    A right node passes up to its capacity to the node `onward`, or for −1 to the sink. Returns
    the supply left over, and the nodes on each side that compete for the same room.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    lefts, source = supply.size, supply.size + capacity.size
    sink = source + 1
    tail = np.concatenate([np.full(lefts, source), left, lefts + np.arange(capacity.size)])
    head = np.concatenate(
        [np.arange(lefts), lefts + right, np.where(onward < 0, sink, lefts + onward)]
    )
    # The other arcs already hold a link to one, and so no link is ever in the cut.
    size = np.concatenate([supply, np.full(left.size, 2), capacity]).astype(np.int32)
    network = csr_array((size, (tail.astype(np.int32), head.astype(np.int32))), (sink + 1,) * 2)
    flow = maximum_flow(network, source, sink)
    reached = np.zeros(sink + 1, dtype=np.bool_)
    reached[breadth_first_order((network - flow.flow) > 0, source)[0]] = True
    return int(supply.sum() - flow.flow_value), reached[:lefts], reached[lefts:source]
