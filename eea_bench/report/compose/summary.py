"""The tables by solver."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import compress

import numpy as np

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.standings import Standing
from eea_bench.report.compose import marks, rules
from eea_bench.report.compose.document import Table
from eea_bench.report.compose.doubts import trust_warning
from eea_bench.report.load.metrics import metric_values
from eea_bench.report.wording import NONE, capitalised, gap_text, lowered, number, series

_POWER = ("power_w", "power_saved_percent", "asleep", "max_utilisation", "mean_utilisation")


def gap_table(analysis: Analysis, brief: bool = False) -> Table:
    """A column that would say nothing is left out, as are, if `brief`, the finer statistics."""
    every, any_proven = analysis.standings, any(each.proven for each in analysis.references)
    charged = any(each.failed or each.repaired for each in every)
    repaired, cut_off = any(s.repaired for s in every), any(s.cut_off for s in every)
    spread = any(math.isfinite(sum(each.gap.interval)) for each in every)
    mean_time = "Charged time (s)" if charged else "SGM time (s)"
    columns: list[tuple[str, bool, Callable[[Standing], str]]] = [
        ("Rank", True, lambda s: str(s.rank or NONE)),
        ("Feasible", True, lambda s: f"{s.feasible}/{s.runs}"),
        ("Optimal", True, lambda s: f"{s.optimal}/{s.runs}" if any_proven else "unproven"),
        ("Cut off", cut_off, lambda s: f"{s.cut_off}/{s.runs}"),
        ("Mean gap", True, lambda s: _over_feasible(s, s.gap.ends)),
        ("95% interval", spread and not brief, lambda s: _over_feasible(s, s.gap.interval)),
        ("Worst gap", not brief or not charged, lambda s: _over_feasible(s, s.worst_gap)),
        ("Charged gap", charged, lambda s: gap_text(*s.charged_gap.ends)),
        (
            "Repaired gap",
            repaired,
            lambda s: gap_text(*s.repaired_gap.ends) if s.repaired else NONE,
        ),
        ("Median time (s)", True, lambda s: runtime_text(s.median_runtime_s, s.runtime_source)),
        (mean_time, not brief, _mean_time),
    ]
    cells = {title: cell for title, needed, cell in columns if needed}

    def row(each: Standing) -> list[str]:
        if each.skipped and not each.runs:
            return [analysis.name(each), NONE, "skipped", *[NONE] * (len(cells) - 2)]
        texts = {title: cell(each) for title, cell in cells.items()}
        texts["Feasible"] += marks.SKIPPED * bool(each.skipped)
        return [analysis.name(each), *texts.values()]

    rows = [row(each) for each in every]
    notes = {
        "Cut off": "Cut off: runs that reached or passed the time limit.",
        "Charged gap": rules.CHARGED_GAP,
        "Repaired gap": "The repaired gap first moves users on barred links to their strongest "
        "station, and counts 100% where that gives no feasible answer.",
        "Charged time (s)": "The charged time is a shifted geometric mean, in which a run without "
        "a feasible answer counts as the time limit.",
        "SGM time (s)": "SGM: shifted geometric mean.",
    }
    used = [note for title, note in notes.items() if title in cells]
    objective = analysis.quantities.get("value")
    in_what = f" in {lowered(objective.title)}" if objective else ""
    return Table(
        name="summary",
        caption=f"Gap{in_what}, feasibility and runtime",
        header=["Solver", *cells],
        rows=rows,
        notes=list(filter(None, [*marks.notes_on(rows), " ".join(used), trust_warning(analysis)])),
    )


def _over_feasible(each: Standing, ends: tuple[float, float]) -> str:
    text = gap_text(*ends)
    return text + marks.FEASIBLE_ONLY * (text != NONE and bool(each.failed or each.repaired))


def _mean_time(each: Standing) -> str:
    # A time that holds the suite's charge for failed runs is not the user's own report.
    if each.runtime_source == "self-reported" and not each.always_feasible:
        return NONE
    return runtime_text(each.charged_runtime_s, each.runtime_source)


def runtime_text(runtime_s: float, source: str) -> str:
    if source == "measured":
        return number(runtime_s, 2 if runtime_s < 1 else 3)
    return "absent" if math.isnan(runtime_s) else f"{number(runtime_s)} (self-reported)"


def service_metrics(analysis: Analysis) -> list[str]:
    """Those that say what the users get. Under `demand`, only being served can differ."""
    served = analysis.quantities.get("served_percent")
    unserved = served is not None and bool((served.values[analysis.outcomes.feasible] < 100).any())
    names = ["served_percent"] * unserved
    if unserved or any(each.sharing != "demand" for each in analysis.results.instances):
        names += ["mean_rate", "p5_rate", "jain_index"]
    return [name for name in [*names, "network_ee"] if name in analysis.quantities]


def power_metrics(analysis: Analysis) -> list[str]:
    names = [name for name in _POWER if name in analysis.quantities]
    counts_power = any(goal.counts_sleep for goal in analysis.results.goals)
    return names if counts_power or names != ["power_w"] else []


def metric_tables(analysis: Analysis) -> Iterator[Table]:
    """What the users get, beside the objective; and what the stations do, where that matters."""
    service, power = service_metrics(analysis), power_metrics(analysis)
    # Where a sweep varies the objective, a mean over its points would mix several.
    if len(analysis.results.goals) == 1 and (value := analysis.quantities.get("value")):
        repeated = any(analysis.quantities[name].label == value.label for name in service + power)
        service = ["value"] * (not repeated) + service
    if power and service == ["network_ee"]:
        service, power = [], power + service
    units = sorted({each.rate_unit or "an unstated unit" for each in analysis.results.instances})
    mixed = f"Rates are in {series(units)}, so none is averaged; runs.csv has each run's."
    if service:
        yield _metric_table(analysis, "rates", service, [mixed] * (len(units) > 1))
    if power:
        saved = f"{rules.POWER_SAVED} {rules.SLEEP_CAVEAT}"
        yield _metric_table(analysis, "power", power, [saved] * ("asleep" in power))


def _metric_table(analysis: Analysis, stem: str, names: Sequence[str], notes: list[str]) -> Table:
    every = [each for each in analysis.standings if each.runs or not each.skipped]
    quantities = [analysis.quantities[name] for name in names]

    def row(each: Standing) -> list[str]:
        marked = marks.VIOLATING * bool(each.violating) + marks.SKIPPED * bool(each.skipped)
        marked += marks.UNANSWERED * (0 < each.unanswered < each.runs)
        means = (number(each.metrics[name].mean, 4 if name == "value" else 3) for name in names)
        return [analysis.name(each), *(mean + marked for mean in means)]

    rows = [*map(row, every), *_best_known_row(analysis, names)]
    rule = rules.as_it_stands(analysis, *quantities)
    return Table(
        name=stem,
        caption=capitalised(series(dict.fromkeys(lowered(each.title) for each in quantities))),
        header=["Solver", *(each.column_title for each in quantities)],
        rows=rows,
        notes=list(filter(None, [" ".join([*marks.notes_on(rows), rule]).strip(), *notes])),
    )


def _best_known_row(analysis: Analysis, names: Sequence[str]) -> Iterator[list[str]]:
    """Shows the optimum's unfairness where no exact solver was run."""
    instances = list(compress(analysis.results.instances, analysis.outcomes.solvable))
    known = [
        {"value": each.goal.shown(best.value), **metric_values(best.metrics, each.users)}
        for each in instances
        if (best := each.best_known)
    ]
    wanted = not analysis.presentation.only and not any(s.always_optimal for s in analysis.shown)
    if wanted and known and len(known) == len(instances):
        means = {name: float(np.mean([each[name] for each in known])) for name in names}
        cells = (number(mean, 4 if name == "value" else 3) for name, mean in means.items())
        yield ["(shipped best known)", *cells]
