"""The top of a report: what is amiss, and what the gaps are measured against."""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.quantities import quantity_title
from eea_bench.report.analyse.references import SHIPPED, Reference
from eea_bench.report.compose.document import Alert, Block, Bullets, Paragraph
from eea_bench.report.compose.doubts import progress, trust_warning
from eea_bench.report.wording import counted, lowered, number, series, shortened

_MOST_LISTED = 10


def partial_alert(analysis: Analysis) -> Iterator[Alert]:
    if done := progress(analysis):
        yield Alert(
            f"{done}, so solvers may not have met the same instances. The same command goes on "
            "from here.",
            "Partial report.",
        )


def faults(analysis: Analysis) -> Iterator[Block]:
    """What makes a command exit with status 1."""
    if analysis.contradictions:
        yield Alert(
            "These results cannot all be true. Do not publish them. No unchecked bound from the "
            "source of a refuted one enters the gaps.",
            "CONTRADICTION.",
        )
        yield _listed(analysis.contradictions)
    if analysis.failed_runs:
        failed = counted(analysis.failed_runs, "run")
        yield Alert("See 'Runs without an answer' in the report.", f"{failed} ended in an error.")


def alerts(analysis: Analysis) -> Iterator[Block]:
    yield from partial_alert(analysis)
    yield from faults(analysis)
    if warning := trust_warning(analysis):
        yield Alert(warning, "A bound is taken on trust.")
    if cut_off := [each for each in analysis.standings if each.cut_off]:
        listed = series(
            f"{analysis.name(each)} on {each.cut_off:,} of {each.runs:,} "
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


def skips(analysis: Analysis) -> Iterator[Paragraph]:
    """Each solver that declined instances or lacks a library, with its first reason."""
    for each in analysis.standings:
        if each.skipped:
            reasons = analysis.results["message"][:, each.column]
            reason = reasons[analysis.outcomes.skipped[:, each.column]][0] or "no reason given"
            of_all = f"{each.skipped:,} of {counted(each.skipped + each.runs, 'instance')}"
            first = "; the first reason is" * (each.skipped > 1 and len(set(reasons) - {""}) > 1)
            yield Paragraph(
                f"{analysis.name(each)} skipped {of_all}{first}: {shortened(reason).rstrip('.')}."
            )


def scope(analysis: Analysis) -> Paragraph:
    """What was run, and what the gaps are measured against."""
    results, shown = analysis.results, len(analysis.shown)
    distinct = list(compress(analysis.references, ~results.repeats))
    goals = series(
        goal.name
        if goal.quantity == goal.name
        else f"{lowered(quantity_title(goal))} ({goal.name})"
        for goal in results.goals[:1]
    ) + "".join(f", {goal.name}" for goal in results.goals[1:])
    sentences = [
        f"{counted(shown, 'solver')} on {counted(len(distinct), 'instance')}, scored by {goals}."
    ]
    if hidden := len(results.solvers) - shown:
        sentences.append(
            f"The folder holds {counted(hidden, 'more solver')}, not shown, whose answers and "
            "bounds still count as references."
        )
    if repeats := np.flatnonzero(results.repeats).tolist():
        named = series((results.names[row] for row in repeats), most=3)
        sentences.append(
            f"Left out of every mean and test, as the same as another instance: {named}."
        )
    sentences += _kinds_of_reference(distinct)
    sentences.append(checks(analysis))
    unchecked = np.array([not each.checked for each in analysis.references])
    if results["proof_skipped"][unchecked].astype(bool).any():
        sentences.append("To check every proof, however long it takes, add --check-proofs always.")
    return Paragraph(" ".join(filter(None, sentences)))


def _kinds_of_reference(references: Sequence[Reference]) -> Iterator[str]:
    feasible = [each for each in references if not each.infeasible and not each.undecided]
    words = {
        ", gaps are measured against the proven optimum.": sum(
            each.proven and not each.on_trust for each in feasible
        ),
        ", gaps are measured against an optimum that is only claimed.": sum(
            each.proven and each.on_trust for each in feasible
        ),
        " the optimum is not proven, so a gap is an interval: from the gap to the best known "
        "value up to the gap to its bound.": sum(
            bool(each.bound) and not each.proven for each in feasible
        ),
        " there is no bound, so the true gap is unknown: it is at least (≥) the gap to the best "
        "known value. Add the solver exact to measure it.": sum(not e.bound for e in feasible),
        " no answer is feasible; such an instance charges no solver, and enters no mean.": sum(
            each.infeasible for each in references
        ),
        " no feasible answer is known and there may be none, so no solver is charged a gap.": sum(
            each.undecided for each in references
        ),
    }
    for sentence, count in words.items():
        if count:
            share = "every instance" if count == len(references) else counted(count, "instance")
            yield f"On {share}{sentence}"


def checks(analysis: Analysis) -> str:
    """How many of the references' bounds need no solver's word."""
    references = compress(analysis.references, analysis.outcomes.solvable)
    bounds = [each.bound for each in references if each.bound]
    if not bounds:
        return ""
    unchecked = [each.source for each in bounds if not each.checked]
    sources = series(analysis.names.get(each, SHIPPED + "s") for each in dict.fromkeys(unchecked))
    if not unchecked:
        return "An independent checker confirmed every bound."
    if len(unchecked) == len(bounds):
        return f"The bounds are as given by {sources}, and were not checked independently."
    return (
        f"An independent checker confirmed {len(bounds) - len(unchecked):,} of the "
        f"{len(bounds):,} bounds; the rest are as given by {sources}."
    )


def first_infeasible(analysis: Analysis) -> Iterator[Paragraph]:
    for name, reference in zip(analysis.results.names, analysis.references, strict=True):
        if reference.bound and reference.infeasible:
            reason = shortened(reference.bound.reason).rstrip(".") or "no reason is given"
            yield Paragraph(f"{name} is infeasible: {reason}.")
            return
