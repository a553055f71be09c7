"""Awkward random networks, and solvers called in this process."""

import time
from functools import cache

import numpy as np

from eea_bench import Instance, Problem, Station
from eea_bench.loading.importing import shipped_module
from eea_bench.model.network.instance import apply_outage_policy
from eea_bench.proof.proof import proof_for
from eea_bench.registry.decorator import solvers_in

QUIRKS = ("plain", "ties", "twins", "deaf", "sparse", "magnitudes", "by-user")


def awkward_network(seed, stations, users, quirk):
    """A feasible network with one of the features that trip exact solvers."""
    rng = np.random.default_rng(seed)
    kinds = [
        Station.macro(antennas=int(rng.choice([10, 100]))) if rng.random() < 0.4 else Station.pico()
        for _ in range(stations)
    ]
    gain_db = rng.uniform(-135, -95, (stations, users))
    threshold_db = [None, -30, -15, -5][rng.integers(4)]
    if quirk == "ties":
        kinds, gain_db = [kinds[0]] * stations, rng.choice([-100.0, -110.0], (stations, users))
    elif quirk == "twins":
        gain_db = gain_db[:, rng.integers(min(users, 3), size=users)]
    elif quirk == "deaf":
        gain_db[1:][rng.random(stations - 1) < 0.4] = -np.inf
    elif quirk == "sparse":
        heard = rng.random((stations, users)) < 1.5 / stations
        heard[rng.integers(stations, size=users), np.arange(users)] = True
        gain_db[~heard] = -np.inf
    elif quirk == "magnitudes":
        gain_db -= rng.choice([0, 200], users) * rng.random(users) + rng.uniform(
            0, 100, (stations, 1)
        )
        kinds = [Station.pico(circuit_power_w=10 ** rng.uniform(0, 6)) for _ in kinds]
        threshold_db = None
    elif quirk == "by-user":
        threshold_db = [[None, -25, -10, 0][pick] for pick in rng.integers(4, size=users)]
    return apply_outage_policy(Instance(f"{quirk}-{seed}", kinds, gain_db, threshold_db), "relax")


def tiny_network(seed):
    """One that brute force does at once; among them one station, one user, and more stations."""
    rng = np.random.default_rng([seed, 1])
    stations, users = [(1, 5), (4, 1), (7, 3), (2, 11), (3, 8), (4, 6), (5, 5), (3, 7)][seed % 8]
    return awkward_network(seed, stations, users, QUIRKS[rng.integers(len(QUIRKS))])


def problem_of(instance, objective="sum-ee", *, limit=120.0, ticks=False, seed=0):
    """With `ticks` the clock counts its own readings, so that a cut-off repeats exactly."""
    readings, started = iter(range(10**9)), time.perf_counter()
    return Problem(
        instance=instance,
        objective=objective,
        time_limit_s=limit,
        rng=np.random.default_rng(seed),
        elapsed_s=readings.__next__ if ticks else lambda: time.perf_counter() - started,
        wants_proof=True,
    )


@cache
def shipped(name):
    """A shipped solver's own function."""
    module = shipped_module(name.replace("-", "_"))
    return next(function for found, function in solvers_in(module) if found.name == name)


def proof_of(problem, solution):
    return proof_for(problem.instance, problem.objective, solution.proof)


def searches_of(problem):
    """The value outside the parts, and each part with its root solved."""
    context = shipped_module("_search.context").Context(problem)
    folding = shipped_module("_search.parts").Folding(problem, problem.form.links)
    division, started = folding.divide(problem.form.terms), []
    for part in division.parts:
        incumbent = shipped_module("_search.heuristic.incumbent").Incumbent(part.graph, context)
        incumbent.anneal(3000)
        search = shipped_module("_search.tree.search").ExactSearch(
            part.graph, incumbent, context, lambda gap: gap
        )
        started.append(shipped_module("_search.drivers.schedule").Progress(part, search))
    return division.settled, started
