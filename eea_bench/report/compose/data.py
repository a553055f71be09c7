"""The rows of the CSV files: one observation a row, one variable a column, gaps in percent."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict

import numpy as np

from eea_bench.report.analyse.analysis import Analysis
from eea_bench.report.analyse.curves import Curves
from eea_bench.report.analyse.pairs import Pair, compare_pairs
from eea_bench.report.load.grid import Grid, Value
from eea_bench.report.load.results import METRICS, RUNTIME_SOURCES, STATUSES
from eea_bench.report.render.tidy import Row


def _ends(name: str, low: float, high: float) -> Row:
    return {f"{name}_percent": 100 * low, f"{name}_high_percent": 100 * high}


def _settings(grid: Grid, point: tuple[Value, Value]) -> Row:
    return {k: "none" if v is None else v for k, v in grid.settings_at(point).items()}


def run_rows(analysis: Analysis, grid: Grid | None) -> Iterator[Row]:
    results, gaps = analysis.results, analysis.gaps
    repairable = ~np.isnan(results["repaired_value"])
    numbers = {
        "value": results["value"],
        "violations": np.where(results.feasible | results.violating, results["violations"], np.nan),
        "bound": results["bound"],
        "gap_percent": 100 * gaps.plain.low,
        "gap_high_percent": 100 * gaps.plain.high,
        "repaired_value": results["repaired_value"],
        "repaired_gap_percent": np.where(repairable, 100 * gaps.repaired.low, np.nan),
        "repaired_gap_high_percent": np.where(repairable, 100 * gaps.repaired.high, np.nan),
        **{name: results[name] for name in (*METRICS, "runtime_s")},
    }
    for row, instance in enumerate(results.instances):
        reference = analysis.references[row]
        swept = {}
        if grid:
            swept = {k: "none" if v is None else v for k, v in instance.tags["point"].items()}
            swept |= {name: instance.tags[name] for name in ("drop", "outage_users")}
        shared = {
            "instance": instance.name,
            "instance_digest": instance.digest[:12],
            **swept,
            "station_count": instance.stations,
            "user_count": instance.users,
            "objective": results.objective,
            "best_value": reference.best and reference.best.value,
            "best_bound": reference.bound and reference.bound.value,
            "optimum_proven": reference.proven,
        }
        lines = {name: matrix[row].tolist() for name, matrix in numbers.items()}
        for column in np.flatnonzero(results.done[row]).tolist():
            remark = results.remarks.get((row, column))
            yield {
                **shared,
                "solver": results.solvers[column],
                "status": STATUSES[int(results["status"][row, column])],
                "feasible": bool(results.feasible[row, column]),
                **{name: line[column] for name, line in lines.items()},
                "runtime_source": RUNTIME_SOURCES[int(results["runtime_source"][row, column])],
                "message": remark and remark.message,
                "log": remark and remark.log,
            }


def summary_rows(analysis: Analysis) -> Iterator[Row]:
    for each in analysis.standings:
        counts = (
            "solver",
            "rank",
            "runs",
            "feasible",
            "violating",
            "unanswered",
            "optimal",
            "cut_off",
        )
        times = ("median_runtime_s", "charged_runtime_s", "runtime_source")
        yield {
            **{name: getattr(each, name) for name in counts},
            **_ends("mean_gap", *each.gap.ends),
            "mean_gap_lower95_percent": 100 * each.gap.interval[0],
            "mean_gap_upper95_percent": 100 * each.gap.interval[1],
            **_ends("worst_gap", *each.worst_gap),
            **_ends("charged_gap", *each.charged_gap.ends),
            **_ends("repaired_gap", *each.repaired_gap.ends),
            **{name: getattr(each, name) for name in times},
            **{
                name + ending: value
                for name, mean in each.metrics.items()
                for ending, value in (("", mean.mean), ("_margin95", mean.margin))
            },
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
            yield {**_settings(grid, point), **row}


def curve_rows(grid: Grid, every: Sequence[Curves]) -> Iterator[Row]:
    for each in every:
        for point, by_solver in each.means.items():
            outage_users = float(grid.outage_users[grid.rows[point]].mean())
            for solver, mean in by_solver.items():
                named = {"solver": solver, "metric": each.name, "unit": each.metric.unit}
                numbers = {
                    name + "95" * (name in ("lower", "upper", "margin")): value
                    for name, value in asdict(mean).items()
                }
                yield {**_settings(grid, point), **named, **numbers, "outage_users": outage_users}
