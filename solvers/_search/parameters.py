"""The search's tuning. None of it can make a bound invalid: it only changes the speed."""

from dataclasses import dataclass


@dataclass(frozen=True)
class HeuristicParameters:
    first_effort: int = 2500
    """Links looked at for each user, before the root is solved."""
    seating_effort: int = 6000
    """The same, in the search for any feasible answer."""
    effort_of_a_node: int = 1000
    """Where limits bind, `local-search` rounds the solutions of one node for so much effort."""
    work_per_second: int = 8_000_000
    """Links looked at for each second of the time left, once a tree proves slow: about 4% of it."""
    work_at_once: int = 20_000_000
    """Links looked at between two readings of the clock: about a tenth of a second."""
    cooling_stages: int = 20
    heat: float = 0.3
    """The first temperature, as a share of what a typical kick loses."""


@dataclass(frozen=True)
class BoundParameters:
    step: float = 0.35
    """How far a user that nobody takes moves its multiplier, as a share of that one's size."""
    step_floor: float = 0.5
    """The least size of a multiplier, as a share of what one more user costs its station."""
    limited_step_floor: float = 5.0
    """The same where minimum rates bar links, since a scarce seat can cost far more than that."""
    looseness: float = 1.0
    """How much of a node's `precision` pricing may leave in the bound, to save exact solves."""
    work_at_once: int = 1_000_000_000
    """Links looked at in one pricing, past which the bound is weaker: a third of a second."""


@dataclass(frozen=True)
class TreeParameters:
    """A node's multipliers improve until the fall predicted is under `precision` of its gap."""

    root_rounds: int = 4
    """Each ends with a rounding, which may improve the incumbent."""
    root_iterations: int = 40
    root_precision: float = 0.015
    iterations: int = 12
    precision: float = 0.06
    memory_bytes: int = 768 << 20
    """Once the open nodes take this much, the search goes depth first."""
    middle: float = 0.45
    """Where a split falls between the low loads and the high ones, in their logarithms."""
    pull_power: float = 1.5
    """The bound falls with this power of how far a split moves a load."""


@dataclass(frozen=True)
class RegionParameters:
    trial_share: float = 0.03
    """The share of the time in which one tree must show that it is getting somewhere."""
    large_stations: float = 9
    usual_visits: float = 20000
    work_per_second: float = 8e7
    node_links_per_second: float = 1e6
    memory_bytes: int = 256 << 20
    rounds_to_a_bound: int = 8
    """A region has so many stations with many links, if there is time for so many nodes in it."""
    growth: float = 0.25
    """Its size grows with this power of the nodes: a border costs more than an unfinished tree."""
    spacing: float = 1.12
    smooth: float = 1
    knot_tolerance: float = 0.15
    step: float = 0.15
    step_floor: float = 0.125
    eagerness: float = 1.3
    foresight: float = 1.25
    memory: float = 0.99
    depth: float = 3.0
    rise: float = 1.8
    fall: float = 0.6
    ripening: int = 3
    window: float = 6.0
    drift: float = 1.0
    batch: int = 16
    steps: int = 30
    poll_steps: int = 6
    toll_step: float = 0.07
    bonus_step: float = 0.05
    rare_mix: float = 0.1
    heat: float = 0.12
    last_pace: float = 0.2
    cooling: float = 1.5
    tree_growth: float = 1.04
    late: float = 0.5
    late_growth: float = 1.0
    agreeing_share: float = 0.55


@dataclass(frozen=True)
class Parameters:
    heuristic: HeuristicParameters = HeuristicParameters()
    bound: BoundParameters = BoundParameters()
    tree: TreeParameters = TreeParameters()
    regions: RegionParameters = RegionParameters()
