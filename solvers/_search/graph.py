"""A sum over stations and links, in the flat arrays that the kernels work on."""

from typing import NamedTuple

import numpy as np

from .._links import Floats, Ints, first_highest
from .kernel import HUGE, inner


class Graph(NamedTuple):
    """Users with a choice, and the stations that they can take.

    A station's load L counts these users alone, and has the slot `first_slot[n] + L`. There it is
    worth `slot_base`, plus each of its links' value: `slot_share` times the link's weight or, at
    the first `tabled` stations, `table[link_cell + L]`.

    Station n has the links from `start[n]`, with those that bear the highest load first. User k
    sees the same links as its options, from `first[k]`. A choice is an option for each user.
    """

    stations: int
    """Where users may go unserved, the arrays hold one more station, which stands for that."""
    unserved_value: float
    """−HUGE where they may not."""
    tabled: int
    base_count: Ints
    """For each station, the users that have no other."""
    start: Ints
    link_user: Ints
    link_weight: Floats
    link_most: Ints
    """The highest load at which the link may be used."""
    link_option: Ints
    link_cell: Ints
    first: Ints
    option_station: Ints
    option_weight: Floats
    option_most: Ints
    option_link: Ints
    first_slot: Ints
    slot_share: Floats
    slot_base: Floats
    slot_width: Ints
    """How many of the station's links may be used at this load."""
    slot_excess: Ints
    """How far the load lies outside the station's limits."""
    table: Floats


class Sheet(NamedTuple):
    """The stations' side of a Graph, from which the rest follows."""

    base_count: Ints
    start: Ints
    link_user: Ints
    link_weight: Floats
    link_most: Ints
    link_cell: Ints
    first_slot: Ints
    slot_share: Floats
    slot_base: Floats
    slot_excess: Ints
    table: Floats

    @classmethod
    def of(cls, graph: Graph) -> "Sheet":
        return cls(*(getattr(graph, name) for name in cls._fields))

    def cut(self, stations: Ints, links: Ints) -> tuple["Sheet", Ints]:
        """Some stations with some of their links, and the users who are left in it."""
        link_user = self.link_user[links]
        present = np.bincount(link_user) > 0
        users, link_user = np.flatnonzero(present), (np.cumsum(present) - 1)[link_user]
        slots = spans(self.first_slot, stations)
        sheet = Sheet(
            base_count=self.base_count[stations],
            start=np.append(np.searchsorted(links, self.start[stations]), links.size),
            link_user=link_user,
            link_weight=self.link_weight[links],
            link_most=self.link_most[links],
            link_cell=self.link_cell[links],
            first_slot=starts(np.diff(self.first_slot)[stations]),
            slot_share=self.slot_share[slots],
            slot_base=self.slot_base[slots],
            slot_excess=self.slot_excess[slots],
            table=self.table,
        )
        return sheet, users


def build_graph(sheet: Sheet, unserved_value: float | None) -> Graph:
    stations, users = sheet.base_count.size, int(sheet.link_user.max()) + 1
    if unserved_value is not None:
        sheet = _with_nowhere(sheet, users, unserved_value)
    link_station = owners(sheet.start)
    # NumPy sorts short integers by radix, in linear time.
    option_link = np.argsort(sheet.link_user.astype(np.min_scalar_type(users)), kind="stable")
    link_option = np.empty_like(option_link)
    link_option[option_link] = np.arange(option_link.size)
    last_slot = sheet.first_slot[link_station] + sheet.link_most
    ended = starts(np.bincount(last_slot, minlength=sheet.first_slot[-1]))[:-1]
    return Graph(
        stations=stations,
        unserved_value=-HUGE if unserved_value is None else float(unserved_value),
        tabled=stations if sheet.table.size else 0,
        link_option=link_option,
        first=starts(np.bincount(sheet.link_user)),
        option_station=link_station[option_link],
        option_weight=sheet.link_weight[option_link],
        option_most=sheet.link_most[option_link],
        option_link=option_link,
        slot_width=sheet.start[1:][owners(sheet.first_slot)] - ended,
        **sheet._asdict(),
    )


def _with_nowhere(sheet: Sheet, users: int, value: float) -> Sheet:
    """With a last station that takes any user at a fixed value."""
    added = Sheet(
        base_count=np.zeros(1, dtype=np.int64),
        start=sheet.start[-1:] + users,
        link_user=np.arange(users),
        link_weight=np.full(users, float(value)),
        link_most=np.full(users, users),
        link_cell=np.zeros(users, dtype=np.int64),
        first_slot=sheet.first_slot[-1:] + users + 1,
        slot_share=np.ones(users + 1),
        slot_base=np.zeros(users + 1),
        slot_excess=np.zeros(users + 1, dtype=np.int64),
        table=np.zeros(0),
    )
    joined = (np.concatenate(pair) for pair in zip(sheet[:-1], added[:-1], strict=True))
    return Sheet._make([*joined, sheet.table])


def starts(counts: Ints) -> Ints:
    """Where each of these runs begins when they are laid end to end, and where the last ends."""
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def owners(first: Ints) -> Ints:
    """For each entry of the runs that begin at `first`, the number of its run."""
    return np.repeat(np.arange(first.size - 1), np.diff(first))


def places(first: Ints) -> Ints:
    """For each entry of the runs that begin at `first`, its place in its run."""
    return np.arange(first[-1]) - np.repeat(first[:-1], np.diff(first))


def spans(first: Ints, runs: Ints) -> Ints:
    """The entries of some of the runs."""
    counts = first[runs + 1] - first[runs]
    return np.repeat(first[runs], counts) + places(starts(counts))


def component_labels(station: Ints, user: Ints, stations: int) -> Ints:
    """For each station, the lowest that these links connect it to.

    SciPy would do, but takes longer to load than a search.
    """
    anchor = np.zeros(user.max(initial=0) + 1, dtype=np.int64)
    anchor[user] = station
    label, tied_to = np.arange(stations), anchor[user]
    while ((one := label[station]) != (other := label[tied_to])).any():
        np.minimum.at(label, np.maximum(one, other), np.minimum(one, other))
        while (label[label] != label).any():
            label = label[label]
    return label


def possible_loads(graph: Graph) -> np.ndarray:
    """For each slot, whether the station's own limits allow its load."""
    return (graph.slot_excess == 0) & (graph.slot_width >= places(graph.first_slot))


def bars_links(graph: Graph) -> bool:
    """Whether some link cannot be used at some load."""
    return bool((graph.slot_width[graph.first_slot[1:] - 1] < np.diff(graph.start)).any())


def has_limits(graph: Graph) -> bool:
    """Whether a quota or a minimum rate rules out some load or some link."""
    return not possible_loads(graph).all() or bars_links(graph)


def option_values(graph: Graph, load: Ints) -> Floats:
    """What each option is worth with the stations at these loads."""
    values = (
        graph.option_weight * graph.slot_share[graph.first_slot[:-1] + load][graph.option_station]
    )
    tabled = np.flatnonzero(graph.option_station < graph.tabled)
    cell = graph.link_cell[graph.option_link[tabled]] + load[graph.option_station[tabled]]
    values[tabled] = graph.table[cell]
    return values


def loads_of(graph: Graph, choice: Ints) -> Ints:
    return np.bincount(graph.option_station[choice], minlength=graph.base_count.size)


def best_options(graph: Graph, score: Floats) -> Ints:
    """The choice that gives each user its option with the highest score."""
    return first_highest(score, graph.first[:-1])


@inner
def tabled_value(graph: Graph, link: int, load: int) -> float:
    return graph.table[graph.link_cell[link] + load]
