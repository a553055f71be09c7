"""The moves of the walk. A gain counts the prices of broken limits, and the tolls."""

import numpy as np

from .._search.kernel import HUGE, inner, kernel
from .network import Network, Walk

# Being overfull at all costs as much as this part of a typical user, so a hair too much shows.
_DOORSTEP = 0.02


@inner
def uniform(walk: Walk) -> float:
    """In (0, 1), by Marsaglia's xorshift."""
    bits = walk.noise[0]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    walk.noise[0] = bits
    return (float(bits >> np.uint64(12)) + 0.5) / 2.0**52


@inner
def excess(net: Network, n: int, used: float, load: int, room: float) -> float:
    """By how many typical users a station breaks its limits."""
    over = (used - room) / net.grain + _DOORSTEP if used > room else 0.0
    return over + max(load - net.most[n], net.least[n] - load, 0)


@inner
def _change(net: Network, walk: Walk, n: int, weight: float, users: int) -> float:
    used, load, room = walk.used[n], walk.load[n], walk.room[0]
    more = excess(net, n, used + weight, load + users, room) - excess(net, n, used, load, room)
    more += walk.toll[n] * weight
    return net.awake_value[n] * (min(load + users, 1) - min(load, 1)) - walk.price[n] * more


@inner
def _leaving(net: Network, walk: Walk, option: int) -> float:
    return _change(net, walk, net.station[option], -net.weight[option], -1) - net.value[option]


@inner
def _joining(net: Network, walk: Walk, option: int) -> float:
    return _change(net, walk, net.station[option], net.weight[option], 1) + net.value[option]


@inner
def _place(net: Network, walk: Walk, option: int) -> None:
    k = net.user[option]
    old = walk.choice[k]
    home, target = net.station[old], net.station[option]
    walk.load[home] -= 1
    walk.used[home] -= net.weight[old]
    last = walk.member[net.start[home] + walk.load[home]]
    walk.member[walk.place[k]], walk.place[last] = last, walk.place[k]
    walk.place[k] = net.start[target] + walk.load[target]
    walk.member[walk.place[k]], walk.choice[k] = k, option
    walk.load[target] += 1
    walk.used[target] += net.weight[option]


@inner
def _move(net: Network, walk: Walk, option: int) -> None:
    walk.undo[0] += 1
    walk.undo[walk.undo[0]] = walk.choice[net.user[option]]
    _place(net, walk, option)


@inner
def _settle(net: Network, walk: Walk, keep: bool) -> None:
    if not keep:
        for step in range(walk.undo[0], 0, -1):
            _place(net, walk, walk.undo[step])
    walk.undo[0] = 0


@inner
def _best_elsewhere(net: Network, walk: Walk, k: int) -> tuple[int, float]:
    best, best_gain = -1, -HUGE
    for option in range(net.first[k], net.first[k + 1]):
        gain = _joining(net, walk, option)
        if gain > best_gain and option != walk.choice[k]:
            best, best_gain = option, gain
    return best, best_gain + _leaving(net, walk, walk.choice[k])


@kernel
def shift_users(net: Network, walk: Walk, heat: float) -> None:
    """Each user tries another option. If that crowds the station, one of its users may leave."""
    for k in range(walk.choice.size):
        others, old = net.first[k + 1] - net.first[k] - 1, walk.choice[k]
        if others == 0:
            continue
        option = net.first[k] + int(uniform(walk) * others)
        option += option >= old
        n, least_gain = net.station[option], heat * np.log(uniform(walk))
        gain = _leaving(net, walk, old) + _joining(net, walk, option)
        crowds = walk.used[n] + net.weight[option] > walk.room[0] or walk.load[n] >= net.most[n]
        empties = walk.load[net.station[old]] <= net.least[net.station[old]]
        if gain > least_gain:
            _place(net, walk, option)
        elif (crowds or empties) and walk.load[n] > 0:
            other = walk.member[net.start[n] + int(uniform(walk) * walk.load[n])]
            _move(net, walk, option)
            refuge, more = _best_elsewhere(net, walk, other)
            keep = refuge >= 0 and gain + more > least_gain
            if keep:
                _place(net, walk, refuge)
            _settle(net, walk, keep)


@kernel
def _empty(net: Network, walk: Walk, n: int) -> float:
    total = 0.0
    while walk.load[n] > 0:
        k = walk.member[net.start[n] + int(uniform(walk) * walk.load[n])]
        refuge, gain = _best_elsewhere(net, walk, k)
        if refuge < 0:
            return -HUGE
        _move(net, walk, refuge)
        total += gain
    return total


@kernel
def _fill(net: Network, walk: Walk, n: int) -> float:
    """Wake a station, and bring it every user who gains once that is paid for."""
    total, count = 0.0, net.start[n + 1] - net.start[n]
    turn = int(uniform(walk) * count)
    for step in range(count):
        option = net.at_station[net.start[n] + (turn + step) % count]
        gain = _leaving(net, walk, walk.choice[net.user[option]]) + _joining(net, walk, option)
        if gain > (net.awake_value[n] if walk.load[n] == 0 else 0.0):
            _move(net, walk, option)
            total += gain
    return total


@kernel
def switch_stations(net: Network, walk: Walk, heat: float, share: float) -> None:
    """A `share` of the stations try to sleep or to wake, perhaps in the place of a neighbour."""
    for n in range(net.least.size - 1):
        count = net.start[n + 1] - net.start[n]
        if net.awake_value[n] >= 0 or count == 0 or uniform(walk) > share:
            continue
        gain, leaving = 0.0, n
        if walk.load[n] == 0:
            near = net.user[net.at_station[net.start[n] + int(uniform(walk) * count)]]
            leaving = net.station[walk.choice[near]] if uniform(walk) < 0.5 else -1
            gain = _fill(net, walk, n)
        if leaving >= 0 and net.awake_value[leaving] < 0:
            gain += _empty(net, walk, leaving)
        _settle(net, walk, gain > heat * np.log(uniform(walk)))
