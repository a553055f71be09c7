"""How the results were made, ready to adapt for a paper."""

from collections.abc import Iterator

from eea_bench.model.problem.objectives import Objective
from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.quantities import quantity_title
from eea_bench.report.compose.document import Block, Command, Formula, Heading, Paragraph, Table
from eea_bench.report.compose.mathematics import with_formulas
from eea_bench.report.compose.opening import checks
from eea_bench.report.compose.rules import SLEEP_CAVEAT
from eea_bench.report.compose.setting import setting_text
from eea_bench.report.load.results import Results
from eea_bench.report.wording import counted, lowered, series
from eea_bench.run.record import Environment

Typeset = Iterator[str | Formula]

_SHARINGS = {
    "equal": "A station's users share it equally.",
    "streams": "A station's users share it equally, and none gets more than one stream.",
    "none": "Each user gets the full rate of its link, however many share its station.",
    "demand": "Each user gets its demand, which takes the share of its station that it needs at "
    "the link's rate.",
}
# Text between dollars is a formula.
_SYMBOLS = {
    "R_k": "$R_k$ is the effective rate of user $k$",
    "r_{": "$r_{n,k}$ is the rate of the link from station $n$ to user $k$",
    "a(k)": "$a(k)$ is the station of user $k$",
    "-1": "$-1$ stands for none",
    r"\alpha_": r"$\alpha_n$ is the power that station $n$ draws",
    "L_": "$L_n$ is the number of users at station $n$",
    "P": "$P$ is the power that all stations draw",
    "U_n": "$U_n$ is the utilisation of station $n$",
    "f_k": "$f_k$ is the value of user $k$ and $g_n$ that of station $n$",
}


def method(analysis: Analysis) -> Iterator[Block]:
    manifest = analysis.results.manifest
    plain, typeset = (list(_sentences(analysis, formulas)) for formulas in (False, True))
    yield Heading("Method")
    yield Paragraph("".join(map(str, plain)), name="method", typeset=typeset)
    if manifest is None:
        yield Paragraph("The folder has no run.json, so the command is not known.")
        return
    yield Paragraph("This command repeats the run:")
    yield Command(manifest.command)
    about = {each.label: _first_paragraph(each.description) for each in manifest.solvers}
    yield Table(
        header=["Solver", "In commands", "Description"],
        rows=[[analysis.name(s), s.solver, about.get(s.solver, "")] for s in analysis.shown],
        text_columns=range(3),
    )


def _first_paragraph(docstring: str) -> str:
    return " ".join(docstring.partition("\n\n")[0].replace("`", "").split())


def _sentences(analysis: Analysis, formulas: bool) -> Typeset:
    """Without `formulas`, it gives plain text alone."""
    results, grid = analysis.results, analysis.grid

    def worded(text: str) -> Typeset:
        yield from with_formulas(text) if formulas else [text]

    yield from worded(setting_text(grid) if grid else _network(analysis))
    yield f" We compared {series(map(analysis.name, analysis.shown), most=20)}."
    # Where a sweep varies a parameter of the objective, one formula stands for all its values.
    for goal in {each.latex: each for each in results.goals}.values():
        yield from worded(f" {_aim(results, goal)}")
        yield from _formula(goal) if formulas else ["."]
        yield f" The gap is {goal.gap_meaning}"
        yield from _gap_formula(goal) if formulas else ["."]
    yield from worded(
        " The suite computed every value from the assignment itself, and an answer counts as "
        "optimal when its gap to a bound is at most 1e-6."
    )
    yield f" {checks(analysis)}".rstrip()
    yield f" {_limits(analysis)} The runs were made on "
    yield "; and on ".join(map(_machine, results.environments)) + "."


def _aim(results: Results, goal: Objective) -> str:
    aim = f"The aim is to {'minimise' if goal.is_cost else 'maximise'}"
    if goal.quantity != goal.name:
        varied = len(results.goals) > 1
        return f"{aim} {goal.meaning.partition(', with')[0] if varied else goal.meaning}"
    about = _first_paragraph(results.manifest.objective_description if results.manifest else "")
    title = quantity_title(goal)
    title = title.partition(" (")[0] if len(results.goals) > 1 else title
    return f"{aim} {lowered(title)}, an objective of our own" + (
        f" ({lowered(about).rstrip('.')})" if about else ""
    )


def _formula(goal: Objective) -> Typeset:
    where = series(words for symbol, words in _SYMBOLS.items() if symbol in goal.latex)
    alone = goal.latex in _SYMBOLS
    return _between_dollars(
        f", ${goal.latex}$" + (f", where {where}." if where and not alone else ".")
    )


def _gap_formula(goal: Objective) -> Typeset:
    users = " with $K$ users" * ("K" in goal.gap_latex)
    return _between_dollars(f": ${goal.gap_latex}$ for a value $z$ and the reference $z^*${users}.")


def _between_dollars(text: str) -> Typeset:
    for index, part in enumerate(text.split("$")):
        yield Formula(part) if index % 2 else part


def _network(analysis: Analysis) -> str:
    def span(counts: list[int]) -> str:
        return " to ".join(f"{each:,}" for each in sorted({min(counts), max(counts)}))

    instances = analysis.results.instances
    stations, users = span([e.stations for e in instances]), span([e.users for e in instances])
    count = counted(int((~analysis.results.repeats).sum()), "instance")
    sentences = [f"We used {count} of {stations} base stations and {users} users."]
    if len(sharings := {each.sharing for each in instances}) == 1:
        sentences.append(_SHARINGS.get(sharings.pop(), ""))
    return " ".join([*sentences, *[SLEEP_CAVEAT] * ("asleep" in analysis.quantities)])


def _limits(analysis: Analysis) -> str:
    limits = " or ".join(
        f"{'one thread' if threads == 1 else f'up to {threads} threads'}, {time_s:g} s and "
        f"{memory_mib:,} MiB, with solver seed {seed}"
        for time_s, memory_mib, seed, threads in analysis.results.limits
    )
    text = (
        f"Each run had {limits}. Runtimes are wall times, which include building a model but not "
        "imports or compilation."
    )
    outside = series(analysis.name(s) for s in analysis.shown if s.runtime_source != "measured")
    return text + bool(outside) * (
        f" The answers of {outside} were made elsewhere, under no such limit, and any runtime "
        "given for them is self-reported."
    )


def _machine(each: Environment) -> str:
    versions = series((f"{name} {version}" for name, version in each.versions.items()), most=20)
    size = f"{counted(each.cores, 'core')}, {each.memory_gib:g} GiB, {each.system}"
    return f"{each.cpu} ({size}) with {versions}"
