"""The rows of the CSV files: one observation a row, one variable a column, gaps in percent.

They name solvers as commands do. A new column goes at the end, so that none moves.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict

import numpy as np

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.curves import Curves
from eea_bench.report.analyse.pairs import Pair, compare_pairs
from eea_bench.report.analyse.quantities import shown_values
from eea_bench.report.analyse.standings import Standing
from eea_bench.report.analyse.statistics import Estimate
from eea_bench.report.load.grid import Grid, Value
from eea_bench.report.load.metrics import METRICS

Row = Mapping[str, object]

_FIRST_METRICS, _LATER_METRICS = list(METRICS)[:6], list(METRICS)[6:]


def _ends(name: str, low: float, high: float) -> Row:
    return {f"{name}_percent": 100 * low, f"{name}_high_percent": 100 * high}


def _beside(settings: Mapping[str, Value], before: Row, after: Row) -> Row:
    """A user's setting may have any name, and must not take the place of a column."""
    swept = {
        "setting_" * (name in before or name in after) + name: "none" if value is None else value
        for name, value in settings.items()
    }
    return {**before, **swept, **after}


def run_rows(analysis: Analysis) -> Iterator[Row]:
    """Of every run in the folder, shown or not."""
    results, every = analysis.results, analysis.gaps.every
    feasible, violating = results["feasible"], results["violations"] > 0
    plain, repaired = every.where(feasible, np.nan), every.where(violating, np.nan)
    first = {
        **{name: results[name] for name in ("solver", "status", "feasible", "value")},
        "violations": np.where(feasible | violating, results["violations"], np.nan),
        "bound": results["bound"],
        **_ends("gap", plain.low, plain.high),  # type: ignore[arg-type]
        "repaired_value": results["repaired_value"],
        **_ends("repaired_gap", repaired.low, repaired.high),  # type: ignore[arg-type]
        **{name: results[name] for name in (*_FIRST_METRICS, "runtime_s", "runtime_source")},
        **{name: results[name] for name in ("message", "log")},
        "quantity": shown_values(results, results["value"]),
        **{name: results[name] for name in (*_LATER_METRICS, "broken", "bound_checked", "threads")},
        "counted": analysis.outcomes.counted,
    }
    for row, instance in enumerate(results.instances):
        reference, tags = analysis.references[row], instance.tags
        named = {"instance": instance.name, "instance_digest": instance.digest[:12]}
        shared = {
            **({name: tags[name] for name in ("drop", "outage_users")} if analysis.grid else {}),
            "station_count": instance.stations,
            "user_count": instance.users,
            "objective": instance.objective,
            "best_value": reference.best and reference.best.value,
            "best_bound": reference.bound and reference.bound.value,
            "optimum_proven": reference.proven,
        }
        last = {
            "rate_unit": instance.rate_unit,
            "instance_infeasible": reference.infeasible,
            "reference_checked": reference.checked,
            "reference_on_trust": reference.on_trust,
            "contradiction": "; ".join(reference.contradictions),
        }
        lines = {name: np.asarray(matrix)[row].tolist() for name, matrix in first.items()}
        for column in np.flatnonzero(analysis.outcomes.done[row]).tolist():
            own = {name: line[column] for name, line in lines.items()}
            printed = {"printed_name": analysis.names[results.solvers[column]]}
            yield _beside(
                tags["point"] if analysis.grid else {}, named, shared | own | last | printed
            )


def summary_rows(analysis: Analysis) -> Iterator[Row]:
    counts = ("solver", "rank", "runs", "feasible", "violating", "unanswered", "optimal", "cut_off")
    times = ("median_runtime_s", "charged_runtime_s", "runtime_source")
    on_trust = np.array([each.on_trust for each in analysis.references])
    for each in analysis.standings:
        yield {
            **{name: getattr(each, name) for name in counts},
            **_ends("mean_gap", *each.gap.ends),
            "mean_gap_lower95_percent": 100 * each.gap.interval[0],
            "mean_gap_upper95_percent": 100 * each.gap.interval[1],
            **_ends("worst_gap", *each.worst_gap),
            **_ends("charged_gap", *each.charged_gap.ends),
            **_ends("repaired_gap", *each.repaired_gap.ends),
            **{name: getattr(each, name) for name in times},
            **_means(each, {**{name: name for name in METRICS}, "quantity": "value"}),
            "skipped": each.skipped,
            "optimal_on_trust": int(analysis.gaps.optimal[on_trust, each.column].sum()),
            "contradictions": len(analysis.contradictions),
            "bounds_refuted": sum(each.solver in ref.refuted for ref in analysis.references),
            "printed_name": analysis.name(each),
        }


def _means(standing: Standing, names_by_column: Mapping[str, str]) -> Row:
    means = {key: standing.metrics.get(name, Estimate()) for key, name in names_by_column.items()}
    return {
        column + ending: value
        for column, mean in means.items()
        for ending, value in (("", mean.mean), ("_margin95", mean.margin))
    }


def pair_rows(pairs: Sequence[Pair]) -> Iterator[Row]:
    for each in pairs:
        yield {
            "first": each.first,
            "second": each.second,
            "samples": each.advantage.count,
            "advantage_points": 100 * each.advantage.mean,
            "advantage_lower95_points": 100 * each.advantage.lower,
            "advantage_upper95_points": 100 * each.advantage.upper,
            **{name: getattr(each, name) for name in ("wins", "ties", "losses", "p_value")},
            "holm_p_value": each.adjusted_p_value,
            "significantly_better": each.better,
        }


def point_pair_rows(analysis: Analysis, grid: Grid) -> Iterator[Row]:
    for point, rows in grid.rows.items():
        gaps, samples = analysis.gaps.charged.low[rows], analysis.results.samples[rows]
        for row in pair_rows(compare_pairs(analysis.standings, gaps, samples)):
            yield _beside(grid.settings_at(point), {}, row)


def curve_rows(grid: Grid, every: Sequence[Curves]) -> Iterator[Row]:
    for each in every:
        for point, by_solver in each.means.items():
            outage_users = float(grid.outage_users[grid.rows[point]].mean())
            for solver, mean in by_solver.items():
                named = {"solver": solver, "metric": each.name, "unit": each.quantity.unit}
                numbers = {
                    name + "95" * (name in ("lower", "upper", "margin")): value
                    for name, value in asdict(mean).items()
                }
                last = {"outage_users": outage_users, "skipped": numbers.pop("skipped")}
                yield _beside(grid.settings_at(point), {}, named | numbers | last)
