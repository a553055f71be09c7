"""Results as the terminal shows them."""

import sys
from collections.abc import Iterable, Sequence

from eea_bench.api.reporting import Comparison
from eea_bench.formats.text import printable
from eea_bench.model.problem.feasibility import Shortfall
from eea_bench.model.problem.metrics import Metrics

Field = tuple[str, object]


def print_comparison(comparison: Comparison) -> int:
    """Print the summary and whatever needs attention, and return the exit status."""
    print(comparison.summary)
    print(f"\nReport: {printable(str(comparison.report_path))}", flush=True)
    for notice in comparison.notices:
        print(f"note: {printable(notice)}", file=sys.stderr)
    if comparison.failed_runs:
        print(
            f"error: {comparison.failed_runs} of the runs failed; see the report", file=sys.stderr
        )
    print_contradictions(comparison.contradictions)
    return 0 if comparison.ok else 1


def print_contradictions(contradictions: Iterable[str]) -> None:
    for contradiction in contradictions:
        print(f"CONTRADICTION: {printable(contradiction)}", file=sys.stderr)


def print_fields(fields: Iterable[Field]) -> None:
    """A line for each field that has a value."""
    for name, value in fields:
        if value is not None:
            text = f"{value:.9g}" if isinstance(value, float) else printable(str(value))
            print(f"{name:<16}{text}")


def verdict_fields(
    violations: int,
    violators: Sequence[Shortfall],
    repaired_value: float | None,
    metrics: Metrics,
) -> list[Field]:
    fields: list[Field] = [("feasible", "no" if violations else "yes"), ("violations", violations)]
    fields += [("", violator) for violator in violators]
    if violations > len(violators):
        fields.append(("", f"and {violations - len(violators)} more"))
    if repaired_value is not None:
        moved = f"{repaired_value:.9g}, with those users at their max-SINR stations"
        fields.append(("repaired value", moved))
    return [
        *fields,
        ("mean rate", f"{metrics.mean_rate:.4g} bit/s/Hz"),
        ("5th-pct. rate", f"{metrics.p5_rate:.4g} bit/s/Hz"),
        ("Jain's index", f"{metrics.jain_index:.3f}"),
        ("network EE", f"{metrics.network_ee:.4g} bit/J/Hz"),
    ]
