"""What every piece of one search shares."""

from dataclasses import dataclass, field

from eea_bench import Problem

from .parameters import Parameters

# A tenth of what the suite calls optimal, which leaves a proof's checker room for rounding.
TOLERANCE = 1e-7


@dataclass(frozen=True)
class Context:
    problem: Problem
    parameters: Parameters = field(default_factory=Parameters)
    gap: float = TOLERANCE
    """The search ends once its answer is proven to be this near the optimum."""

    def in_time(self) -> bool:
        return self.problem.time_left_s() > 0

    def margin(self, value: float, gap: float) -> float:
        """How far a bound may lie above a value of the problem's objective."""
        return self.problem.goal.gap_rule.margin(value, gap, self.problem.instance.user_count)
