"""The first screen: what is amiss, what gaps are measured against, and who did how well."""

from collections.abc import Iterator, Sequence
from itertools import compress

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.standings import Standing
from eea_bench.report.compose.document import Alert, Block, Bullets, Paragraph
from eea_bench.report.load.results import Results
from eea_bench.report.wording import counted, gap_text, number, series

_MOST_LISTED = 10


def partial_alert(results: Results) -> Iterator[Alert]:
    done = int(results.done.sum())
    if done < results.planned_runs:
        yield Alert(
            f"{done:,} of {results.planned_runs:,} runs are done, so solvers may not have met the "
            "same instances. The same command goes on from here.",
            "Partial report.",
        )


def alerts(analysis: Analysis) -> Iterator[Block]:
    yield from partial_alert(analysis.results)
    if analysis.contradictions:
        yield Alert(
            "These results cannot all be true. Do not publish them. No bound from the source of "
            "a refuted one enters the gaps.",
            "CONTRADICTION.",
        )
        yield _listed(analysis.contradictions)
    if analysis.failed_runs:
        failed = counted(analysis.failed_runs, "run")
        yield Alert("See 'Runs without an answer'.", f"{failed} ended in an error.")
    if analysis.trust_warning:
        yield Alert(analysis.trust_warning, "A bound is taken on trust.")
    if cut_off := [each for each in analysis.standings if each.cut_off]:
        listed = series(
            f"{each.solver} on {each.cut_off:,} of {each.runs:,} "
            f"(longest {number(each.longest_runtime_s)} s)"
            for each in cut_off
        )
        yield Alert(
            f"{listed}. Their answers count as they stand, and depend on the machine.",
            "Runs reached the time limit:",
        )
    if analysis.notices:
        yield Alert("", "A best-known value is beaten.")
        yield _listed(analysis.notices)


def _listed(lines: Sequence[str]) -> Bullets:
    more = [f"and {len(lines) - _MOST_LISTED:,} more"] if len(lines) > _MOST_LISTED else []
    return Bullets([Paragraph(line) for line in [*lines[:_MOST_LISTED], *more]])


def scope(analysis: Analysis) -> Paragraph:
    """What was run, and what the gaps are measured against."""
    results = analysis.results
    total, solvable = len(results.instances), int(results.solvable.sum())
    references = list(compress(analysis.references, results.solvable))
    proven = sum(each.proven for each in references)
    unbounded = sum(each.bound is None for each in references)
    bounded = solvable - proven - unbounded

    def share(count: int) -> str:
        return "every instance" if count == total else counted(count, "instance")

    solvers = counted(len(results.solvers), "solver")
    sentences = [f"{solvers} on {counted(total, 'instance')}, scored by {results.objective}."]
    if proven:
        sentences.append(f"On {share(proven)}, gaps are measured against the proven optimum.")
    if bounded:
        sentences.append(
            f"On {share(bounded)} the optimum is not proven, so a gap is an interval: from the "
            "gap to the best known value up to the gap to its bound."
        )
    if unbounded:
        sentences.append(
            f"On {share(unbounded)} there is no bound, so the true gap is unknown: it is at "
            "least (≥) the gap to the best known value. Add an exact solver, such as "
            f"{'milp' if results.objective == 'log-ee' else 'bnb'}, to measure it."
        )
    if solvable < total:
        sentences.append(
            f"On {share(total - solvable)} users are in outage, so no answer is feasible; such "
            "an instance enters no figure."
        )
    return Paragraph(" ".join(sentences))


def findings(analysis: Analysis) -> Iterator[Bullets]:
    every = [each for each in analysis.standings if each.runs]
    if every:
        yield Bullets([*_closeness(every), _feasibility(every), *_speed(every), *_fairness(every)])


def _closeness(every: Sequence[Standing]) -> Iterator[Paragraph]:
    exact = [each.solver for each in every if each.rank and each.optimal == each.runs]
    others = [each for each in every if each.feasible == each.runs and each.solver not in exact]
    parts = [f"{series(exact)} reached the optimum on every instance."] if exact else []
    if others:
        gaps = (f"{each.solver} {gap_text(*each.gap.ends)}" for each in others)
        parts.append(f"Mean gaps: {series(gaps)}.")
    if parts:
        yield Paragraph(" ".join(parts), "Distance from the optimum.")


def _feasibility(every: Sequence[Standing]) -> Paragraph:
    def fault(each: Standing) -> str:
        faults = {"broke SINR thresholds": each.violating, "gave no answer": each.unanswered}
        listed = series(f"{what} on {count:,}" for what, count in faults.items() if count)
        repaired = f" (mean gap once repaired: {gap_text(*each.repaired_gap.ends)})"
        of_all = f"of {counted(each.runs, 'instance')}{repaired * bool(each.violating)}"
        return f"{each.solver} {listed} {of_all}"

    faults = [fault(each) for each in every if each.feasible < each.runs]
    more = [f"so did {len(faults) - 4:,} more"] if len(faults) > 4 else []
    text = "; ".join([*faults[:4], *more]) or "Every answer met every SINR threshold"
    return Paragraph(f"{text}.", "Feasibility.")


def _speed(every: Sequence[Standing]) -> Iterator[Paragraph]:
    measured = (each for each in every if each.runtime_source == "measured")
    timed = [each for each in measured if each.feasible == each.runs]
    timed.sort(key=lambda each: each.charged_runtime_s)
    if timed:
        times = series(f"{each.solver} {number(each.charged_runtime_s, 2)} s" for each in timed)
        yield Paragraph(f"Of the solvers that were always feasible: {times}.", "Speed.")


def _fairness(every: Sequence[Standing]) -> Iterator[Paragraph]:
    def figures(each: Standing) -> str:
        jain, low_rate = each.metrics["jain_index"].mean, each.metrics["p5_rate"].mean
        return f"{jain:.2f} and {number(low_rate, 2)} bit/s/Hz"

    if ranked := [each for each in every if each.rank]:
        first, fairest = ranked[0], max(ranked, key=lambda each: each.metrics["jain_index"].mean)
        if fairest.metrics["jain_index"].mean > first.metrics["jain_index"].mean + 0.01:
            yield Paragraph(
                f"The smallest gap is not the fairest answer: Jain's index and the 5th-percentile "
                f"rate are {figures(first)} for {first.solver}, against {figures(fairest)} for "
                f"{fairest.solver}.",
                "Fairness.",
            )
