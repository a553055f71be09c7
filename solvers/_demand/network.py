"""A problem of demands as arrays for the kernels, and the state of a search on it."""

from typing import Any, NamedTuple

import numpy as np

from eea_bench import Problem

from .._links import Floats, Ints


class Network(NamedTuple):
    """User k has the options `first[k]` to `first[k + 1]`: its links, and perhaps being unserved.

    The last station stands for being unserved, and has no limits.
    """

    first: Ints
    user: Ints
    station: Ints
    weight: Floats
    """The part of its station that an option takes."""
    start: Ints
    at_station: Ints
    """The options at station n are `at_station[start[n]:start[n + 1]]`."""
    least: Ints
    most: Ints
    grain: float
    """A typical user's weight."""
    value: Floats
    awake_value: Floats
    """What it adds that a station has any user. The search sets these two for each round."""


class Answer(NamedTuple):
    choice: Ints
    """An option for each user."""
    used: Floats
    load: Ints


class Walk(NamedTuple):
    """An answer that may break limits, at a `price` for each station."""

    choice: Ints
    used: Floats
    load: Ints
    member: Ints
    place: Ints
    """Station n's users are the first `load[n]` from `member[start[n]]`; k is at `place[k]`."""
    price: Floats
    toll: Floats
    """The part of its price that a station charges for utilisation within its limit too."""
    room: Floats
    """One number: the utilisation above which a station pays."""
    undo: Ints
    """Its length, and then the options that were left since the last commitment."""
    noise: Any


def network_of(problem: Problem) -> tuple[Network, Ints]:
    """Also the usable link of each option, or −1."""
    links, instance = problem.form.links, problem.instance
    stations, users = instance.station_count, instance.user_count
    spare = np.arange(users if problem.allow_unserved else 0)
    user = np.append(links.user, spare)
    station = np.append(links.station, np.full(spare.size, stations))
    weight = np.append(links.utilisation, np.zeros(spare.size))
    order = np.argsort(user, kind="stable")
    lightest = np.full(users, np.inf)
    np.minimum.at(lightest, links.user, links.utilisation)
    lightest = lightest[(lightest > 0) & (lightest < np.inf)]
    network = Network(
        first=np.searchsorted(user[order], np.arange(users + 1)),
        user=user[order],
        station=station[order],
        weight=weight[order],
        start=np.searchsorted(station, np.arange(stations + 2)),
        at_station=np.argsort(order),
        least=np.append(problem.min_users, 0),
        most=np.append(problem.max_users, users),
        grain=float(lightest.mean()) if lightest.size else 1.0,
        value=np.zeros(user.size),
        awake_value=np.zeros(stations + 1),
    )
    return network, np.where(order < links.user.size, order, -1)


def option_values(
    problem: Problem, network: Network, link: Ints, assignment: Ints
) -> tuple[Floats, Floats]:
    """`value` and `awake_value`. A ratio becomes numerator − λ divisor, at the assignment's λ."""
    form, served = problem.form, link >= 0
    sums = [(1.0, form.terms)]
    if form.divisor:
        sums.append((-problem.value(assignment), form.divisor))
    # An objective need not be defined at a load that the quotas rule out.
    free = np.flatnonzero((problem.min_users == 0) & (np.diff(network.start)[:-1] > 0))
    value, awake_value = np.zeros(link.size), np.zeros(network.least.size)
    for factor, terms in sums:
        value[served] += factor * terms.link_value(link[served], np.ones_like(link[served]))
        awake, idle = (terms.station_value(free, np.full_like(free, load)) for load in (1, 0))
        awake_value[free] += factor * (awake - idle)
    return value, awake_value


def choice_near(network: Network, link: Ints, assignment: Ints | None) -> Ints:
    """Each user's station in the assignment where that is an option, or else its lightest link."""
    burden = np.where(link < 0, 2.0, network.weight)
    if assignment is not None:
        burden[network.station == assignment[network.user] % network.least.size] = -1.0
    return np.lexsort((burden, network.user))[network.first[:-1]]


def answer_of(network: Network, choice: Ints) -> Answer:
    station, stations = network.station[choice], network.least.size
    used = np.bincount(station, network.weight[choice], stations).astype(np.float64)
    return Answer(choice.copy(), used, np.bincount(station, minlength=stations))


def walk_from(
    network: Network, choice: Ints, price: Floats, toll: float, rng: np.random.Generator
) -> Walk:
    answer, station = answer_of(network, choice), network.station[choice]
    order = np.argsort(station, kind="stable")
    place, member = np.empty_like(choice), np.zeros_like(network.user)
    home = station[order]
    place[order] = network.start[home] + np.arange(home.size) - np.searchsorted(home, home)
    member[place] = np.arange(place.size)
    undo = np.zeros(2 * choice.size + 3, dtype=np.int64)
    noise = rng.integers(1, 2**63, 1, dtype=np.uint64)
    # A station that needs users must not drive them off.
    tolls = np.where(network.least > 0, 0.0, toll / network.grain)
    return Walk(*answer, member, place, price, tolls, np.ones(1), undo, noise)
