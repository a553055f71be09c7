"""Fill Numba's cache: `python -m tests.compile_kernels`.

`make test` does this beside the linters. Left to the tests, each of their processes would compile
the same kernels at the same time.
"""

from eea_bench import Problem, Scenario, generate
from eea_bench.loading.importing import shipped_module
from tests.networks import problem_of, searches_of, shipped

DEMANDS = {"sharing": "demand", "min_rate": 0.5, "pico_sleep_w": 1.0}
PROBLEMS = [
    ("bnb", Scenario(), "sum-ee"),
    ("bnb", Scenario(cells=3), "max-min"),
    ("local-search", Scenario(cells=1, **DEMANDS), "total-power"),
    ("milp", Scenario(cells=1, **DEMANDS), "total-power"),
]

if __name__ == "__main__":
    for solver, scenario, objective in PROBLEMS:
        shipped(solver)(Problem(instance=generate(scenario), objective=objective, time_limit_s=600))
    largest = searches_of(problem_of(generate(Scenario(cells=12), seed=1)))[1][-1]
    shipped_module("_search.drivers.schedule").try_regions(largest, 0.01, lambda: True)
