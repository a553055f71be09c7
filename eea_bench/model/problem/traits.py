"""Words for kinds of problem, by which a solver says when it runs without being named."""

from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.objectives import Objective

TRAITS = {
    "classic": "an instance of version 1, under one of the paper's three objectives",
    "general": "any other problem",
    "tiers": "a general problem with more than one tier",
    "quotas": "a problem in which some station has a highest number of users",
    "sleeping": "an objective that counts power, where some station can sleep",
    "fairness": "a general problem that rewards even rates, such as log-rate",
}


def traits_of(instance: Instance, goal: Objective) -> frozenset[str]:
    general = instance.format_version > 1 or not goal.from_paper
    holds = {
        "classic": not general,
        "general": general,
        "tiers": general and len({each.tier for each in instance.stations}) > 1,
        "quotas": any(each.max_users is not None for each in instance.stations),
        "sleeping": goal.counts_sleep and instance.station_arrays.can_sleep.any(),
        "fairness": general and goal.rewards_fairness,
    }
    return frozenset(trait for trait in TRAITS if holds[trait])
