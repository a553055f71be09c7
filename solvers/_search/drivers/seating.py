"""Whether any answer is feasible: the search for one that leaves nobody without a seat."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._links import Floats, Ints
from ..bound.node import Account
from ..context import Context
from ..graph import owners
from ..heuristic.seater import Seater
from ..parts import Folding, Part
from ..tree.search import ExactSearch
from .certificate import Certificate
from .outcome import Outcome, Trace
from .schedule import Progress

_MOST_NAMED = 10


def _zeros(_: Ints, load: Ints) -> Floats:
    return np.zeros(load.shape)


@dataclass(frozen=True)
class _Worthless:
    """Terms, and their factors, by which every answer is worth 0."""

    weight: Floats
    station_value = offset = staticmethod(_zeros)

    @property
    def factors(self) -> "_Worthless":
        return self

    def share(self, station: Ints, load: Ints) -> Floats:
        return _zeros(station, load) + 1


def seat_everyone(
    context: Context, links: Any, start: Ints | None, trace: Trace, nodes: float = math.inf
) -> Outcome:
    """A feasible answer, or a proof that none exists; or neither, once time or `nodes` run out.

    A user may go without a seat at a cost of 1, which gives the heuristic something to lower and
    keeps the multipliers small. A bound below 0 then shows that somebody must.
    """
    problem, folding = context.problem, Folding(context.problem, links)
    certificate = Certificate(problem.instance.user_count)

    def infeasible(reason: str) -> Outcome:
        return Outcome(start, False, -math.inf, False, certificate.arrays("infeasible"), reason)

    if folding.hopeless:
        return infeasible("some user or station cannot keep its limits, whatever the others do")
    division = folding.divide(_Worthless(np.zeros(links.user.size)), unserved_value=-1.0)
    assignment, seated = division.assignment, True
    for part in division.parts:
        first = None if start is None else part.choice_of(start)
        incumbent = Seater(part.graph, context, first)
        search = _search(part, incumbent, context, nodes)
        part.place(incumbent.choice, assignment)
        seated &= incumbent.seats_all
        trace.nodes += search.tree.nodes if search else 0
        if search and search.bound < 0:
            certificate.add(Progress(part, search))
            for other in division.parts:
                if other is not part:
                    nothing = Account([np.zeros(other.users.size)])
                    certificate.add_tree(nothing, other.users, other.stations, 0.0)
            return infeasible(_crowding(part, search))
    return Outcome(assignment if seated else start, seated, timed_out=not context.in_time())


def _crowding(part: Part, search: ExactSearch) -> str:
    """The users that the multipliers charge most are those that compete for the seats."""
    stake = np.abs(search.root.multiplier)
    users = np.flatnonzero(stake >= stake.max() / 10)
    stations = np.unique(owners(part.graph.start)[np.isin(part.graph.link_user, users)])
    stations = part.stations[stations[stations < part.graph.stations]]
    return (
        "no assignment keeps every minimum rate and quota. The shortage is worst for "
        f"{_listed('user', part.users[users])}, who can reach only {_listed('station', stations)}"
    )


def _listed(noun: str, numbers: Ints) -> str:
    more = f" and {numbers.size - _MOST_NAMED} more" * (numbers.size > _MOST_NAMED)
    return f"{noun}{'s' * (numbers.size > 1)} {', '.join(map(str, numbers[:_MOST_NAMED]))}{more}"


def _search(part: Part, incumbent: Seater, context: Context, nodes: float) -> ExactSearch | None:
    incumbent.anneal(context.parameters.heuristic.seating_effort)
    if incumbent.seats_all:
        return None
    leverage = incumbent.blame / (incumbent.blame.max() + 1) + 1e-3
    # At multipliers of 0 every set of users ties, so the bound finds no way down from there.
    start = np.full(part.users.size, part.graph.unserved_value / 2)
    search = ExactSearch(part.graph, incumbent, context, lambda _: 0.0, 0.0, leverage, start)
    search.grow(lambda: search.tree.nodes < nodes and context.in_time())
    return search
