"""The search of a sum: an incumbent for each part, and then, if wanted, its tree."""

import math
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from ..._links import Ints
from ..bound.flow import flow_limits
from ..context import TOLERANCE, Context
from ..graph import possible_loads
from ..heuristic.incumbent import Incumbent
from ..parts import Folding
from ..tree.search import ExactSearch
from .certificate import Certificate
from .outcome import Outcome, Trace
from .schedule import Progress, advance
from .seating import seat_everyone

Margin = Callable[[float, float], float]
"""From the sum's value and a gap to how far its bound may lie above."""
Note = Callable[[float, float, int], None]
"""Is told the sum's value, its bound and the nodes so far."""


class SumSearch:
    def __init__(
        self, context: Context, folding: Folding, terms: Any, start: Ints | None, trace: Trace
    ) -> None:
        self._context, self._folding, self._trace = context, folding, trace
        self.division = folding.divide(terms)
        self._incumbents = [
            Incumbent(part.graph, context, None if start is None else part.choice_of(start))
            for part in self.division.parts
        ]

    @property
    def value(self) -> float:
        return self.division.settled + sum(each.value for each in self._incumbents)

    @property
    def assignment(self) -> Ints:
        assignment = self.division.assignment.copy()
        for part, incumbent in zip(self.division.parts, self._incumbents, strict=True):
            part.place(incumbent.choice, assignment)
        return assignment

    def improve(self, effort: int, nodes: float = math.inf) -> Outcome:
        """Local search. Where it finds nothing feasible, a tree of up to `nodes` looks for that."""
        context, parts = self._context, self.division.parts
        if any(each.broken for each in self._incumbents):
            seated = seat_everyone(
                context, self._folding.links, self.assignment, self._trace, nodes
            )
            if not seated.feasible or seated.assignment is None:
                return seated
            for part, incumbent in zip(parts, self._incumbents, strict=True):
                incumbent.offer(part.choice_of(seated.assignment))

        def work_on(index: int) -> None:
            graph, incumbent = parts[index].graph, self._incumbents[index]
            if limits := flow_limits(graph, possible_loads(graph)):
                incumbent.offer_within(*limits)
            else:
                incumbent.anneal(effort)

        context.each(work_on, range(len(parts)))
        return Outcome(self.assignment, True, timed_out=not context.in_time())

    def round_nodes(self, nodes: int) -> None:
        """Where limits bind, single moves are blocked, and the bound's multipliers guide better."""
        for part, incumbent in zip(self.division.parts, self._incumbents, strict=True):
            if incumbent.is_limited:
                ExactSearch(part.graph, incumbent, self._context, lambda _: 0.0).round_nodes(nodes)

    def prove(self, margin: Margin, note: Note, level: float = 0.0) -> Outcome:
        """The best answer and its bound, from incumbents that are feasible."""
        while True:
            outcome = self._proven(margin, note, level)
            # A value that has neared zero needs a finer margin than the trees closed with.
            wanted, used = margin(self.value, self._context.gap), self._widest_margin
            if outcome.timed_out or used <= wanted + margin(self.value, TOLERANCE):
                return outcome

    def _proven(self, margin: Margin, note: Note, level: float) -> Outcome:
        context, problem, parts = self._context, self._context.problem, self.division.parts
        users, self._widest_margin = sum(part.users.size for part in parts), 0.0

        def part_margin(share: float, gap: float) -> float:
            if gap == context.gap:
                self._widest_margin = max(self._widest_margin, margin(self.value, gap))
            return share * margin(self.value, gap)

        def begin(index: int) -> Progress:
            part, incumbent = parts[index], self._incumbents[index]
            own_margin = partial(part_margin, part.users.size / users)
            return Progress(part, ExactSearch(part.graph, incumbent, context, own_margin))

        started, reporter = context.each(begin, range(len(parts))), threading.get_ident()

        def bound() -> float:
            total = math.fsum([self.division.settled, *(each.bound for each in started)])
            return total if total.is_integer() else total + abs(total) * TOLERANCE / 1e5

        def report(at_end: bool = False) -> None:
            if (at_end or self._trace.is_due()) and threading.get_ident() == reporter:
                note(self.value, bound(), sum(each.nodes for each in started))

        report()
        waiting = [each for each in started if each.can_grow]
        # Small parts go first and leave their spare time to the large; a second round has the rest.
        for _ in range(2):
            for index, progress in enumerate(waiting):
                share_s = problem.time_left_s() / (len(waiting) - index)
                advance(progress, problem.elapsed_s() + share_s, report)
            waiting = [each for each in waiting if each.can_grow]
        report(at_end=True)
        self._trace.nodes += sum(each.nodes for each in started)

        proof = None
        if problem.wants_proof:
            certificate = Certificate(problem.instance.user_count)
            for progress in started:
                certificate.add(progress)
            proof = certificate.arrays(level=level)
        unfinished = not all(each.is_closed for each in started)
        return Outcome(self.assignment, True, bound(), unfinished and not context.in_time(), proof)
