"""How the results were made, ready to adapt for a paper, and how to read the tables."""

from collections.abc import Iterator

from eea_bench.report.analyse.statistics import RUNTIME_SHIFT_S
from eea_bench.report.compose.document import Block, Bullets, Command, Heading, Paragraph, Table
from eea_bench.report.load.results import Results
from eea_bench.report.wording import counted, series
from eea_bench.run.record import Environment

_OBJECTIVES = {
    "sum-ee": "the sum of the users' energy efficiencies",
    "relaxed-ee": "the sum of the users' energy efficiencies with each load raised by one",
    "log-ee": "the sum of the logarithms of the users' energy efficiencies",
}


def method(results: Results, setting: str | None = None) -> Iterator[Block]:
    """`setting` describes the instances, where more is known of them than their sizes."""
    yield Heading("Method")
    yield Paragraph(_method_text(results, setting), name="method")
    if results.manifest is None:
        yield Paragraph("The folder has no run.json, so the command is not known.")
        return
    yield Paragraph("This command repeats the run:")
    yield Command(results.manifest.command)
    yield Table(
        header=["Solver", "Description"],
        rows=[
            [each.label, _first_paragraph(each.description)] for each in results.manifest.solvers
        ],
        text_columns=(0, 1),
    )


def _first_paragraph(docstring: str) -> str:
    return " ".join(docstring.partition("\n\n")[0].replace("`", "").split())


def _method_text(results: Results, setting: str | None = None) -> str:
    limits = " or ".join(
        f"{time_s:g} s and {memory_mib:,} MiB, with solver seed {seed}"
        for time_s, memory_mib, seed in results.limits
    )
    outside = (results["runtime_source"] > 0).sum(axis=0)
    submitted = [solver for solver, is_so in zip(results.solvers, outside, strict=True) if is_so]
    sentences = [
        setting or _sizes(results),
        f"We compared {series(results.solvers, most=20)} by {results.objective}, "
        f"{_OBJECTIVES[results.objective or '']}. The suite computed every value from the "
        "assignment itself, and an answer counts as optimal when it is within a relative 1e-6 of "
        "an upper bound.",
        f"Each run had one thread and was limited to {limits}. Runtimes are wall times, which "
        "include building a model but not imports or compilation.",
    ]
    if submitted:
        sentences.append(
            f"The answers of {series(submitted)} were made elsewhere, under no such limit, and "
            "any runtime given for them is self-reported."
        )
    machines = "; and on ".join(map(_machine, results.environments))
    return " ".join([*sentences, f"The runs were made on {machines}."])


def _sizes(results: Results) -> str:
    def span(counts: list[int]) -> str:
        return " to ".join(f"{each:,}" for each in sorted({min(counts), max(counts)}))

    stations = span([each.stations for each in results.instances])
    users = span([each.users for each in results.instances])
    instances = counted(len(results.instances), "instance")
    return f"We used {instances} of {stations} base stations and {users} users."


def _machine(each: Environment) -> str:
    versions = series((f"{name} {version}" for name, version in each.versions.items()), most=20)
    size = f"{counted(each.cores, 'core')}, {each.memory_gib:g} GiB, {each.system}"
    return f"{each.cpu} ({size}) with {versions}"


def glossary(results: Results) -> Iterator[Block]:
    gap = (
        "1 − exp((z − R) / K) for a value z, a reference R and K users: the loss in the "
        "geometric mean of the users' efficiencies."
        if results.objective == "log-ee"
        else "(R − z) / R for a value z and a reference R."
    )
    entries = {
        "Gap.": f"{gap} The reference is the proven optimum. Where there is none, a gap is an "
        "interval, with the best known value as R at its low end and the least upper bound at its "
        "high end. Both come from any run here, repaired answers included, or from the values "
        "shipped with the suite. With no bound, 'best known' marks an answer that no other beats, "
        "whose true gap is unknown.",
        "Feasible, violations.": "A violation is a user on a link that is below its SINR "
        "threshold or not heard. An answer with any is not feasible: it has no gap, and its raw "
        "value may lie above the optimum.",
        "Optimal.": "Answers within 1e-6 of a bound, whichever solver proved the bound.",
        "Cut off.": "Runs that reached or passed the time limit. Their answers count.",
        "Rank.": "By mean gap, among the solvers that were feasible on every instance.",
        "Mean and worst gap.": "Over feasible answers. Compare solvers that were not always "
        "feasible by the charged gap, the mean with 100% for each run without a feasible answer.",
        "Repaired gap.": "The gap once the suite has moved each violating user to its max-SINR "
        "station. It is not the solver's own result. Its mean is over all runs, with 100% for "
        "a run without an answer.",
        "95% interval.": "Student's t interval of the mean, which treats the instances (in a "
        "sweep, the drops) as a random sample.",
        "Median time.": "Of the runs that gave an answer or reached the time limit.",
        "SGM time.": f"The geometric mean of all runtimes, shifted by {RUNTIME_SHIFT_S:g} s. A run "
        "without a feasible answer counts as the time limit. A self-reported time is marked, and "
        "is compared with no other.",
        "Rates.": "A user's effective rate is its link's rate over its station's load. The mean, "
        "the 5th percentile and Jain's index (1 when all rates are equal) are taken over each "
        "instance's users, and then averaged over instances.",
        "Network EE.": "The sum of the effective rates over the power that all stations draw.",
    }
    yield Heading("How to read this report")
    yield Bullets([Paragraph(text, lead) for lead, text in entries.items()])
