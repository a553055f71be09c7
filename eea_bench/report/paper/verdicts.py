"""The one rule by which every claim is decided."""

from collections.abc import Sequence
from dataclasses import dataclass

from eea_bench.model.arrays import Floats
from eea_bench.report.analyse.statistics import estimate

RULE = (
    "A claim is a set of comparisons, each a mean over paired drops with a t interval. The "
    "intervals of one claim are widened together to 95% (Bonferroni). The claim holds if every "
    "interval lies on the side that it predicts, does not hold if any lies wholly on the other "
    "side, and is inconclusive otherwise."
)


@dataclass(frozen=True)
class Tally:
    comparisons: int
    supporting: int
    opposing: int

    @property
    def verdict(self) -> str:
        if self.opposing:
            return "does not hold"
        return "holds" if 0 < self.supporting == self.comparisons else "inconclusive"

    @property
    def evidence(self) -> str:
        return f"{self.supporting} for, {self.opposing} against, of {self.comparisons}"


def tally(differences: Sequence[Floats], chosen_among: int = 1) -> Tally:
    """Each array has a value for each drop, which the claim says is positive on average.

    Comparisons that were picked from `chosen_among` times as many get wider intervals.
    """
    means = [estimate(each, among=len(differences) * chosen_among) for each in differences]
    return Tally(len(means), sum(m.lower > 0 for m in means), sum(m.upper < 0 for m in means))
