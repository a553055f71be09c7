"""The greedy-off rule of Son, Kim, Yi and Krishnamachari, IEEE JSAC 29(8), 2011, as we read it.

1. Start with every station awake.
2. For each awake station, work out the objective if it slept and its users went elsewhere.
3. Put to sleep the one whose loss helps most, provided that the answer stays feasible. Back to 2,
   until no loss helps.

Theirs is a model of flows, with an association rule of its own. Ours in its place: a user goes to
the awake station with the highest rate that has room for it, and stays while that one is awake.
At the start, users that find no room are moved ahead of the others, and all are placed again.
"""

import numpy as np

from eea_bench import NotApplicable, Problem, Solution, solver

from ._admission import Admission, Moves
from ._links import Floats, Ints, Options
from ._totals import Totals


@solver("greedy-off", default="sleeping")
def greedy_off(problem: Problem) -> Solution:
    """Our reading of Son et al.: stations go to sleep one at a time, the most helpful first.

    If its start, with all awake, breaks a limit, that is its answer. The trace holds the value
    after each step.
    """
    can_sleep = problem.instance.station_arrays.can_sleep
    if not can_sleep.any():
        raise NotApplicable("no station can sleep: none has a sleep_power_w")
    if problem.form.kind not in ("sum", "ratio"):
        raise NotApplicable(
            f"weighs what each station adds to a total, and {problem.objective} is not a total"
        )
    network = Admission(problem)
    if not problem.feasible(start := _assignment(problem, network)):
        note = "with every station awake its association breaks a limit"
        return Solution(start, note=note, timed_out=problem.time_left_s() <= 0)
    for station in np.flatnonzero(can_sleep & (network.load == 0)).tolist():
        network.close(station)
    totals, values = Totals(problem, network.members), [problem.value(start)]
    moves: dict[int, Moves] = {}
    changes: dict[int, Floats] = {}
    while not (timed_out := problem.time_left_s() <= 0):
        # Step 2, for the stations that have no result still standing.
        for station in np.flatnonzero(
            can_sleep & (problem.min_users == 0) & (network.load > 0)
        ).tolist():
            if station not in moves and problem.time_left_s() > 0:
                moves[station] = network.without(station)
                if moves[station].complete or problem.allow_unserved:
                    changes[station] = totals.change(station, moves[station].links)
        # Step 3.
        stations = sorted(changes)
        after = totals.value(np.array([changes[n] for n in stations])) if changes else np.zeros(0)
        if after.max(initial=-np.inf) <= values[-1] + 1e-12 * abs(values[-1]):
            timed_out = problem.time_left_s() <= 0
            break
        best = stations[after.argmax()]
        changed = {best, *problem.form.links.station[moves[best].links].tolist()}
        network.close(best)
        network.make(moves[best])
        totals.refresh(np.array(sorted(changed)))
        values.append(float(after.max()))
        moves = {
            n: m for n, m in moves.items() if n not in changed and changed.isdisjoint(m.looked_at)
        }
        changes = {n: change for n, change in changes.items() if n in moves}
    return Solution(_assignment(problem, network), trace={"value": values}, timed_out=timed_out)


def _assignment(problem: Problem, network: Admission) -> Ints:
    """A user that must be served and found no room is at its first choice all the same."""
    options, links, taken = Options.of(problem), problem.form.links, np.concatenate(network.members)
    unplaced = taken[:0] if problem.allow_unserved else options.best(options.rate)
    assignment = options.assignment(unplaced)
    assignment[links.user[taken]] = links.station[taken]
    return assignment
