"""Made-up proofs with knots: the checker finds the bound that they define, and it is true."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from eea_bench import InputError, Instance
from eea_bench.model.problem.objectives import as_objective
from eea_bench.proof import region, tariff
from eea_bench.proof.proof import proof_for
from eea_bench.proof.statement import Statement
from eea_bench.proof.verdict import check_proof
from tests.oracle import Enumeration

STATIONS, USERS = 3, 6


class MadeUp:
    """Random knots, prices and trees. `bound` is what they prove, by the formulas and loops."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        rates = rng.uniform(1, 4, (STATIONS, USERS))
        rates[1:, 0] *= seed % 2
        limits = [{}, {"min_rate": 0.7}, {"min_users": 1, "max_users": 4}, {"allow_unserved": True}]
        self.instance = Instance.from_rates(rates, **limits[seed // 2 % 4])
        self.objective = "sum-rate" if self.instance.allow_unserved or seed % 3 else "log-rate"
        self.statement = statement = Statement(self.instance, [(1.0, as_objective(self.objective))])
        self.g = np.split(statement.constant, statement.first_slot[1:])
        self.blends = [self._blends(n) for n in range(STATIONS)]
        self.knots = [
            np.flatnonzero((w == 0) & np.isfinite(g)).tolist()
            for w, g in zip(self.blends, self.g, strict=True)
        ]
        self.toll = {(n, a): rng.normal(0, 0.3) for n in range(STATIONS) for a in self.knots[n]}
        self.unit = rng.uniform(0.5e-4, 1e-4, USERS)
        self.user_tree = np.where(statement.has_choice, np.arange(USERS) % 2, -1)
        self.bonuses = [{at: rng.normal(0, 0.3) for at in self.toll} for _ in range(2)]
        self.nodes, self.vectors = [], []
        self.bound = sum(self._grow(tree, self.knots, 4) for tree in range(2))
        self.bound += sum(
            max(self._own(n, load) for load in np.flatnonzero(np.isfinite(self.g[n])))
            for n in range(STATIONS)
        )

    def proof(self, in_units=True):
        station, load = np.array(self.nodes).T
        arrays = {
            "user_tree": self.user_tree,
            "tree_cutoff": np.full(2, -1e90),
            "tree_is_region": np.ones(2, dtype=bool),
            "node_station": station,
            "node_load": load,
            "node_vectors": (station < 0).astype(int),
            "tolls": list(self.toll.values()),
            "bonuses": [value for each in self.bonuses for value in each.values()],
            "blends": np.concatenate(self.blends),
            "multipliers": np.zeros(0),
        }
        users, units = map(np.concatenate, zip(*self.vectors, strict=True))
        if in_units:
            arrays |= {"region_multipliers": units, "user_unit": self.unit}
        else:
            arrays["multipliers"] = units * self.unit[users]
        return proof_for(self.instance, self.objective, arrays)

    def shown(self, proof):
        return check_proof(proof, self.instance, self.objective, None)

    def f(self, n, load):
        """By user, for the links that can be used."""
        links = self.statement.free[self.statement.station[self.statement.free] == n]
        values = self.statement.link_values(np.array([n]), links, np.array([load]))
        pairs = zip(self.statement.user[links], values, strict=True)
        return {user: value for user, value in pairs if load and value > -np.inf}

    def _blends(self, n):
        blend = self.rng.uniform(0.01, 0.99, self.g[n].size)
        loads = np.flatnonzero(np.isfinite(self.g[n]))
        blend[loads[[0, -1]]] = 0
        blend[self.rng.random(blend.size) < 0.2] = 0
        for low, high in itertools.pairwise(loads):
            if self.f(n, low).keys() != self.f(n, high).keys():
                blend[[low, high]] = 0
        return blend

    def _grow(self, tree, knots, depth):
        if depth and self.rng.random() < 0.8:
            n, last = self.rng.integers(STATIONS), self.rng.integers(-1, 5)
            self.nodes.append((n, last))
            sides = [a for a in knots[n] if a <= last], [a for a in knots[n] if a > last]
            return max(self._grow(tree, [*knots[:n], s, *knots[n + 1 :]], depth - 1) for s in sides)
        users = np.flatnonzero(self.user_tree == tree)
        units = self.rng.integers(-3000, 32767, users.size, dtype=np.int16, endpoint=True)
        self.nodes.append((-1, -1))
        self.vectors.append((users, units))
        u = dict(zip(users, units * self.unit[users], strict=True))

        def value(n, a):
            gains = (f - self.toll[n, a] - u[k] for k, f in self.f(n, a).items() if k in u)
            return self.bonuses[tree][n, a] + sum(max(gain, 0) for gain in gains)

        paid = sum(max(each, 0) if self.instance.allow_unserved else each for each in u.values())
        return paid + sum(
            max((value(n, a) for a in knots[n]), default=-np.inf) for n in range(STATIONS)
        )

    def _own(self, n, load):
        weights = {load: 1.0}
        if load not in self.knots[n]:
            at, w = np.searchsorted(self.knots[n], load), self.blends[n][load]
            weights = {self.knots[n][at - 1]: 1 - w, self.knots[n][at]: w}
        tolls = (
            f - sum(w * (self.f(n, a)[k] - self.toll[n, a]) for a, w in weights.items())
            for k, f in self.f(n, load).items()
        )
        paid = sum(w * each[n, a] for a, w in weights.items() for each in self.bonuses)
        return self.g[n][load] + load * max(tolls, default=0) - paid


@pytest.mark.parametrize("seed", range(32))
def test_the_checker_finds_the_bound_that_a_proof_defines(seed, monkeypatch):
    if seed % 5 < 2:
        monkeypatch.setattr(region, "_LEAVES_AT_ONCE", 2)
        monkeypatch.setattr(region, "CELLS_IN_CACHE", 1)
        monkeypatch.setattr(tariff, "CELLS_IN_CACHE", 1)
    made = MadeUp(seed)
    assert made.bound >= Enumeration(made.instance).optimum(made.objective)
    for in_units in (True, False):
        assert made.bound < made.shown(made.proof(in_units)).bound < made.bound + 1e-10


def _no_knot_at(proof, load):
    """For the first station, all of whose loads are possible."""
    blends = proof.blends.copy()
    knot = np.count_nonzero(blends[:load] == 0)
    blends[load] = 0.5
    bonuses = np.delete(proof.bonuses.reshape(2, -1), knot, axis=1).ravel()
    return {"blends": blends, "tolls": np.delete(proof.tolls, knot), "bonuses": bonuses}


FAULTS = [
    ("between 0 and 1", lambda p: {"blends": np.ceil(p.blends)}),
    ("between 0 and 1", lambda p: {"blends": -p.blends}),
    ("blends are not all finite", lambda p: {"blends": np.where(p.blends, np.nan, 0)}),
    ("too few blends", lambda p: {"blends": p.blends[:-1]}),
    ("too few tolls", lambda p: {"blends": p.blends[:0]}),
    ("belong to no tree", lambda p: {"blends": np.append(p.blends, 0)}),
    ("no knot on one side", lambda p: _no_knot_at(p, 0)),
    ("no knot on one side", lambda p: _no_knot_at(p, USERS)),
    ("a link is not usable", lambda p: _no_knot_at(p, 1)),
    ("too few user_unit", lambda p: {"user_unit": p.user_unit[:-1]}),
    ("user_unit are not all finite", lambda p: {"user_unit": p.user_unit * np.inf}),
    ("too few region_multipliers", lambda p: {"region_multipliers": p.region_multipliers[1:]}),
    ("too few multipliers", lambda p: {"region_multipliers": p.region_multipliers[:0]}),
    ("no tree", lambda p: {"region_multipliers": np.tile(p.region_multipliers, 2)}),
    ("one for each leaf", lambda p: {"node_vectors": 0 * p.node_vectors}),
    ("one for each leaf", lambda p: {"node_vectors": 0 * p.node_vectors + 1}),
]


@pytest.mark.parametrize(("cause", "fault"), FAULTS)
def test_a_faulty_proof_is_refused_with_its_cause(cause, fault):
    made = MadeUp(1)
    shown = made.shown(replace(made.proof(), **fault(made.proof())))
    assert shown.bound is None and cause in shown.reason


def test_no_load_is_a_blend_of_one_at_which_its_users_could_not_stay():
    instance = Instance.from_rates([[8, 8, 8, 2], [1, 1, 1, 1]], min_rate=0.9)
    arrays = {
        "user_tree": np.zeros(4, dtype=int),
        "tree_cutoff": [0.0],
        "tree_is_region": [True],
        "node_station": [-1],
        "node_load": [-1],
        "node_vectors": [1],
        "multipliers": np.zeros(4),
        "blends": [0, 0, 0.5, 0, 0] + [0] * 5,
        "tolls": np.zeros(5),
        "bonuses": np.zeros(5),
    }
    shown = check_proof(proof_for(instance, "sum-rate", arrays), instance, "sum-rate", None)
    assert "station 0 blends knots at which a link is not usable" in shown.reason


def test_a_region_proves_no_less_than_its_cutoff():
    made = MadeUp(1)
    assert made.shown(replace(made.proof(), tree_cutoff=np.full(2, 1e6))).bound > 1e6


def test_region_multipliers_are_neither_copied_nor_narrowed():
    made = MadeUp(1)
    arrays = vars(made.proof())
    units = arrays["region_multipliers"]
    assert proof_for(made.instance, made.objective, arrays).region_multipliers is units
    with pytest.raises(InputError, match="16-bit"):
        proof_for(made.instance, "sum-rate", arrays | {"region_multipliers": units.astype(int)})
