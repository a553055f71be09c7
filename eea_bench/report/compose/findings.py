"""Who did how well, in a few sentences."""

from collections.abc import Iterator, Sequence

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.standings import Standing
from eea_bench.report.compose.document import Bullets, Paragraph
from eea_bench.report.compose.rules import broken_by
from eea_bench.report.wording import counted, gap_text, number, series

_MOST_FAULTS = 4


def findings(analysis: Analysis) -> Iterator[Bullets]:
    every = [each for each in analysis.standings if each.runs]
    ranked = sorted((each for each in every if each.rank), key=lambda each: each.rank or 0)
    if every:
        yield Bullets(
            [
                *_closeness(analysis, ranked),
                _feasibility(analysis, every),
                *_speed(analysis, ranked),
                *_fairness(analysis, ranked),
                *_sleep(analysis, ranked),
            ]
        )


def _closeness(analysis: Analysis, ranked: Sequence[Standing]) -> Iterator[Paragraph]:
    optimum = "claimed optimum" if analysis.on_trust else "optimum"
    exact = series(analysis.name(each) for each in ranked if each.always_optimal)
    gaps = series(
        f"{analysis.name(each)} {gap_text(*each.gap.ends)}"
        for each in ranked
        if not each.always_optimal
    )
    parts = [f"{exact} reached the {optimum} on every instance."] * bool(exact)
    if parts := parts + [f"Mean gaps: {gaps}."] * bool(gaps):
        yield Paragraph(" ".join(parts), "Distance from the optimum.")


def _feasibility(analysis: Analysis, every: Sequence[Standing]) -> Paragraph:
    def fault(each: Standing) -> str:
        faults = {
            f"broke {broken_by(analysis, each)}": each.violating,
            "gave no answer": each.unanswered,
        }
        listed = series(f"{what} on {count:,}" for what, count in faults.items() if count)
        repaired = f" (mean gap once repaired: {gap_text(*each.repaired_gap.ends)})"
        of_all = counted(each.runs, "instance") + repaired * bool(each.repaired and not each.failed)
        return f"{analysis.name(each)} {listed} of {of_all}"

    faults = [fault(each) for each in every if not each.always_feasible]
    if (more := len(faults) - _MOST_FAULTS) > 0:
        faults[_MOST_FAULTS:] = [f"{more:,} more fell short too"]
    return Paragraph(f"{'; '.join(faults) or 'Every answer kept every rule'}.", "Feasibility.")


def _speed(analysis: Analysis, ranked: Sequence[Standing]) -> Iterator[Paragraph]:
    timed = [each for each in ranked if each.runtime_source == "measured"]
    timed.sort(key=lambda each: each.median_runtime_s)
    if times := series(f"{analysis.name(s)} {number(s.median_runtime_s, 2)} s" for s in timed):
        yield Paragraph(f"Median times of the ranked solvers: {times}.", "Speed.")


def _fairness(analysis: Analysis, ranked: Sequence[Standing]) -> Iterator[Paragraph]:
    def jain_index(each: Standing) -> float:
        return each.metrics["jain_index"].mean

    def figures(each: Standing) -> str:
        rate = f"{number(each.metrics['p5_rate'].mean, 2)} {analysis.quantities['p5_rate'].unit}"
        return f"{jain_index(each):.2f} and {rate.rstrip()} for {analysis.name(each)}"

    if ranked and "p5_rate" in analysis.quantities:
        fairest = max(ranked, key=jain_index)
        if jain_index(fairest) > jain_index(ranked[0]) + 0.01:
            yield Paragraph(
                f"The smallest gap is not the fairest answer: Jain's index and the 5th-percentile "
                f"rate are {figures(ranked[0])}, against {figures(fairest)}.",
                "Fairness.",
            )


def _sleep(analysis: Analysis, ranked: Sequence[Standing]) -> Iterator[Paragraph]:
    if ranked and "power_saved_percent" in analysis.quantities:
        saved = series(
            f"{analysis.name(each)} {number(each.metrics['power_saved_percent'].mean)}%"
            for each in ranked
        )
        yield Paragraph(
            f"Power saved against all stations awake: {saved}. Interference is still that of "
            "every station at full power.",
            "Sleeping.",
        )
