"""The one rule by which every claim is decided."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from eea_bench.model.arrays import Floats
from eea_bench.report.analyse.statistics import estimate
from eea_bench.report.wording import series

RULE = (
    "A claim is a set of comparisons, each a mean over paired drops with a t interval. The "
    "intervals of one claim are widened together to 95% (Bonferroni). A comparison is for the "
    "claim if its interval lies on the side that the claim predicts, and against it if on the "
    "other. The claim holds if all are for it. It holds in part if most are, or if some are "
    "against it but no more than are for it. It does not hold if more are against it than for it, "
    "and is inconclusive otherwise. The settings compared are ours, as the paper gives none."
)


@dataclass(frozen=True, eq=False)
class Prediction:
    differences: Floats
    """A value for each drop, which the claim says is positive on average."""
    group: str = ""
    place: str = ""
    """Where it is, within its group."""


@dataclass(frozen=True)
class Tally:
    supporting: int
    opposing: Sequence[Prediction]
    unclear: Sequence[Prediction]

    @property
    def verdict(self) -> str:
        if len(self.opposing) > self.supporting:
            return "does not hold"
        if not self.opposing and self.supporting <= len(self.unclear):
            return "inconclusive"
        return "holds in part" if self.opposing or self.unclear else "holds"

    @property
    def evidence(self) -> str:
        total = self.supporting + len(self.opposing) + len(self.unclear)
        return f"{self.supporting} for, {len(self.opposing)} against, of {total}"

    @property
    def failures(self) -> str:
        """Where the data oppose it or, if nowhere does and it holds in part, are unclear."""
        if self.opposing:
            return _places(self.opposing) if self.supporting or self.unclear else "throughout"
        return f"nowhere; unclear for {_places(self.unclear)}" * (self.verdict == "holds in part")


def _places(predictions: Sequence[Prediction]) -> str:
    return "; ".join(
        f"{group} at {series(each.place for each in members)}"
        for group, members in groupby(predictions, key=lambda each: each.group)
    )


def tally(predictions: Sequence[Prediction], chosen_among: int = 1) -> Tally:
    """Comparisons that were picked from `chosen_among` times as many get wider intervals."""
    among = len(predictions) * chosen_among
    means = [(each, estimate(each.differences, among=among)) for each in predictions]
    return Tally(
        supporting=sum(mean.lower > 0 for _, mean in means),
        opposing=[each for each, mean in means if mean.upper < 0],
        unclear=[each for each, mean in means if not (mean.lower > 0 or mean.upper < 0)],
    )
