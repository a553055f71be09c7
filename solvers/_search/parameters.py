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
    limited_step_floors: tuple[float, float] = (5.0, 80.0)
    """The same where minimum rates bar links, since a scarce seat can cost far more than that.

    Each plateau doubles the first, up to the second.
    """
    least_pace: float = 0.03
    """Under limits, steps shrink to this share if they fail. Without, that only costs time."""
    looseness: float = 1.0
    """How much of a node's `precision` pricing may leave in the bound, to save exact solves."""
    work_at_once: int = 1_000_000_000
    """Links looked at in one pricing, past which the bound is weaker: a third of a second."""
    iterations_to_a_shift: int = 20
    """On a plateau, whole groups of multipliers are shifted after so many iterations."""
    groups: int = 3
    """How many groups are then tried."""
    stride_growth: float = 3.0
    """The ratio of one length of shift that is tried to the last."""


@dataclass(frozen=True)
class TreeParameters:
    """A node's multipliers improve until the fall predicted is under `precision` of its gap."""

    root_rounds: int = 4
    """Each ends with a rounding, which may improve the incumbent."""
    root_iterations: int = 40
    root_precision: float = 0.015
    iterations: int = 12
    precision: float = 0.06
    plateau: float = 0.002
    """A split is vain if it lowers the bound by less than this share of the gap."""
    patience: int = 3
    """After so many in a row, a node gets `plateau_iterations`."""
    plateau_iterations: int = 200
    plateau_gain: float = 0.2
    """If they close this share of its gap, the next node gets them too. Else patience doubles."""
    memory_bytes: int = 768 << 20
    """Once the open nodes take this much, the search goes depth first."""
    middle: float = 0.45
    """Where a split falls between the low loads and the high ones, in their logarithms."""
    pull_power: float = 0.5
    """A split's pull grows with this power of how far it moves a load."""
    size_floor: float = 0.05
    """The least weight of a user in that pull, as a share of a usual multiplier."""
    prior: float = 8.0
    """So many trials at the usual rate are added to those of each kind of split."""


@dataclass(frozen=True)
class RegionParameters:
    """How time and users are divided. Work counts the link values priced for sixteen leaves."""

    trials: tuple[tuple[float, float], ...] = ((0.03, 0.5), (0.4, 0.85))
    """After each share of the time, one tree must be on course to close that share of the gap."""
    node_links_per_second: float = 1e6
    """Nodes of that tree times its links: the trial's length, where the clock must not count."""
    work_per_second: float = 1e8
    """What one thread usually does."""
    large_stations: float = 9
    """A region has so many stations with many links, if there is work for `usual_visits`."""
    usual_visits: float = 5000
    """The work, divided by what pricing all stations once costs, roughly."""
    growth: float = 0.17
    """A region's size grows with this power of the work. Small ones lose more at their borders."""
    agreeing_share: float = 0.8
    """The share of the work in which tolls and bonuses move. In the rest, trees only grow."""
    suggestions: int = 16
    """How many leaves of each region are then rounded for the incumbent."""
    suggesting_share: float = 0.02
    """The most time that this may take."""
    memory_bytes: int = 256 << 20
    """Trees stop growing once their leaves take this much."""
    spacing: float = 1.4
    """The largest ratio of the loads of two neighbouring knots."""
    knot_tolerance: float = 0.05
    """How far a load between knots may be overrated, as a share of a station's part of the gap."""


@dataclass(frozen=True)
class DescentParameters:
    """How the multipliers of a region's leaves move."""

    steps: int = 24
    """For a new leaf, once tolls and bonuses are fixed."""
    poll_steps: int = 5
    """For a leaf in one round, while they move."""
    step: float = 0.15
    """The largest step of a multiplier, as a share of its size."""
    step_floor: float = 0.125
    """What is added to that size, as a share of a usual multiplier."""
    rise: float = 1.8
    """The factor of a step that goes the same way as the last."""
    fall: float = 0.6
    """The factor of one that turns back."""
    eagerness: float = 0.8
    """How fast a station's mix leans towards its best knots."""
    foresight: float = 1.25
    """How many steps ahead the mix is taken, which damps its swings."""
    memory: float = 0.98
    """The share of its leaning that a knot keeps at each step."""
    depth: float = 3.0
    """How far a knot's leaning may fall behind the favourite's, so that it can come back."""


@dataclass(frozen=True)
class TariffParameters:
    """The rounds in which regions come to agree on their shared stations."""

    toll_step: float = 0.018
    """How far a toll rises if the station's users double, as a share of its best link's value."""
    bonus_step: float = 0.06
    """How far a bonus falls if its region alone likes the knot, as a share of its stake."""
    rare_mix: float = 0.1
    """The steps of a knot with less of the mix than this shrink in proportion."""
    last_pace: float = 0.2
    """The last round's steps, as a share of the first's."""
    cooling: float = 1.5
    """The slope with which they fall to that, over the share of the work done."""
    heat: float = 0.08
    """A leaf this far below the top has 1/e of its vote, in a station's parts of the gap."""
    window: float = 3.0
    """A round visits the leaves within so many heats of the top."""
    drift: float = 1.0
    """How many heats a leaf's bound may wander in a round without a visit."""
    rounds_to_a_bound: int = 12
    """Every so many rounds all leaves are visited, which gives a valid bound."""
    tree_rounds: float = 30
    tree_power: float = 4
    """After n rounds a tree has about (1 + n / `tree_rounds`) to this power of leaves."""
    candidates: int = 2
    """For each split of a round, so many of the highest leaves work out theirs."""
    ripening: int = 2
    """The rounds before a new leaf may be split."""


@dataclass(frozen=True)
class Parameters:
    heuristic: HeuristicParameters = HeuristicParameters()
    bound: BoundParameters = BoundParameters()
    tree: TreeParameters = TreeParameters()
    regions: RegionParameters = RegionParameters()
    descent: DescentParameters = DescentParameters()
    tariff: TariffParameters = TariffParameters()
