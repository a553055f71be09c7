"""Results as the terminal shows them."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from eea_bench.formats.text import printable
from eea_bench.model.problem.feasibility import Breach
from eea_bench.model.problem.metrics import Metrics
from eea_bench.model.problem.objectives import Objective
from eea_bench.model.problem.objectives.base import efficiency_unit

if TYPE_CHECKING:
    from eea_bench.api.reporting import Comparison

Field = tuple[str, object]

_NAME_COLUMNS = 16
_NARROWEST, _WIDEST = 40, 100


def wrapped(text: str, first: str = "", rest: str = "") -> str:
    """Prose that fits the terminal. A long word, such as a path, is never cut."""
    width = min(max(shutil.get_terminal_size().columns, _NARROWEST), _WIDEST)
    return textwrap.fill(
        printable(text),
        width,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    )


def print_remark(kind: str, text: str) -> None:
    """On standard error. In a log it stays one line, which can be searched for."""
    line = f"{kind}: {text}"
    print(wrapped(line, rest="  ") if sys.stderr.isatty() else printable(line), file=sys.stderr)


def print_comparison(comparison: "Comparison") -> int:
    """Print the summary and whatever needs attention, and return the exit status."""
    print(comparison.summary)
    print(f"\nReport: {printable(str(comparison.report_path))}", flush=True)
    for notice in comparison.notices:
        print_remark("note", notice)
    if comparison.failed_runs:
        print_remark("error", f"{comparison.failed_runs} of the runs failed; see the report")
    print_contradictions(comparison.contradictions)
    return 0 if comparison.ok else 1


def print_contradictions(contradictions: Iterable[str]) -> None:
    for contradiction in contradictions:
        print_remark("CONTRADICTION", contradiction)


def print_fields(fields: Iterable[Field]) -> None:
    """A paragraph for each field that has a value."""
    for name, value in fields:
        if value is not None:
            text = f"{value:.9g}" if isinstance(value, float) else str(value)
            print(wrapped(text, name.ljust(_NAME_COLUMNS), " " * _NAME_COLUMNS))


def value_fields(goal: Objective, value: float | None, rate_unit: str | None) -> list[Field]:
    """The value as a record holds it, and as a reader would say it."""
    if value is None or goal.quantity == goal.name:
        return [("value", value)]
    words = f"{goal.quantity}: {goal.shown(value):.6g} {goal.unit(rate_unit)}".rstrip()
    return [("value", value), ("", words + ("; a cost, so its value is negative" * goal.is_cost))]


def verdict_fields(
    violations: int, breaches: Sequence[Breach], repaired_value: float | None
) -> list[Field]:
    fields: list[Field] = [("feasible", "no" if violations else "yes"), ("violations", violations)]
    fields += [("", breach) for breach in breaches]
    if violations > len(breaches):
        fields.append(("", f"and {violations - len(breaches)} more"))
    if repaired_value is not None:
        moved = f"{repaired_value:.9g}, with those users at their strongest stations"
        fields.append(("repaired value", moved))
    return fields


def metric_fields(metrics: Metrics, rate_unit: str | None, users: int) -> list[Field]:
    def figure(value: float | None, unit: str | None) -> str | None:
        return None if value is None else f"{value:.4g} {unit or ''}".rstrip()

    power = figure(metrics.power_w, "W")
    if metrics.asleep is not None:
        stations = f"{metrics.asleep} station{'' if metrics.asleep == 1 else 's'}"
        power = f"{power} with {stations} asleep; {metrics.awake_power_w:.4g} W if none slept"
    busiest, mean = metrics.max_utilisation, metrics.mean_utilisation
    return [
        (
            "users served",
            None if metrics.served in (None, users) else f"{metrics.served} of {users}",
        ),
        ("mean rate", figure(metrics.mean_rate, rate_unit)),
        ("5th-pct. rate", figure(metrics.p5_rate, rate_unit)),
        ("lowest rate", figure(metrics.min_rate, rate_unit)),
        ("Jain's index", f"{metrics.jain_index:.3f}"),
        ("network EE", figure(metrics.network_ee, efficiency_unit(rate_unit))),
        ("power", power),
        (
            "utilisation",
            None if busiest is None else f"{busiest:.1%} at most, {mean:.1%} on average",
        ),
    ]
