"""The exact baseline for networks of the size that papers simulate."""

from eea_bench import Problem, Solution, solver

from ._ratios import divisor_offset, strongest_links


@solver("bnb")
def bnb(problem: Problem) -> Solution:
    """Exact: Lagrangian branch and bound over the stations' loads, with a proof on request."""
    divisor_offset(problem)  # Declines `log-ee` before paying for Numba.
    from ._search.certificate import proof_arrays
    from ._search.parts import split, time_to_split
    from ._search.schedule import advance, begin

    assignment = strongest_links(problem)
    if not time_to_split(problem):
        heaviest = problem.weight.max(axis=1, where=problem.permitted, initial=0)
        return Solution(assignment, float(heaviest.sum()) * (1 + 1e-12), timed_out=True)

    parts, settled = split(problem)
    started = [begin(problem, part) for part in parts]
    waiting = [progress for progress in started if not progress.search.tree.closed]
    # Small parts go first and leave their spare time to the large; a second round uses the rest.
    for _ in range(2):
        for index, progress in enumerate(waiting):
            share_s = problem.time_left_s() / (len(waiting) - index)
            advance(problem, progress, problem.elapsed_s() + share_s)
        waiting = [progress for progress in waiting if not progress.search.tree.closed]

    for progress in started:
        progress.part.place(progress.search.incumbent.choice, assignment)
    bound = settled * (1 + 1e-12) + sum(progress.bound for progress in started)
    proof = proof_arrays(started, assignment.size) if problem.wants_proof else None
    return Solution(assignment, bound, timed_out=bool(waiting), proof=proof)
