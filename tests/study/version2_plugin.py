import numpy as np

from eea_bench import Solution, objective, solver


@solver("biased")
def biased(problem, *, bias_db: float):
    """The highest SINR, with a bias against station 0."""
    score = problem.sinr.copy()
    score[0] /= 10 ** (bias_db / 10)
    return Solution(score.argmax(axis=0))


@objective("capped")
def capped(link, *, cap: float = 1.0):
    """The rate, up to a cap."""
    return np.minimum(link.rate, cap)
