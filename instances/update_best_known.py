"""Solve every shipped instance under every objective, and merge into `best-known.jsonl`.

A stored value only ever rises, and a stored bound only ever falls.
"""

import argparse
from pathlib import Path

import eea_bench
from eea_bench.formats.best_known import BestKnown, read_best_known, write_best_known
from eea_bench.model.problem.objectives import OPTIMALITY_GAP, as_objective

HERE = Path(__file__).parent
EXACT_SOLVERS = {"sum-ee": "bnb", "relaxed-ee": "bnb", "log-ee": "milp"}


def merged(record: eea_bench.Record, stored: BestKnown | None) -> BestKnown:
    assert record.value is not None and record.assignment is not None
    value, solver, assignment = record.value, record.solver, record.assignment
    if stored and stored.value >= value:
        value, solver, assignment = stored.value, stored.solver, stored.assignment
    bound = min(each.bound for each in (record, stored) if each and each.bound is not None)
    proven = as_objective(record.objective).gap(value, bound, record.users) <= OPTIMALITY_GAP
    return BestKnown(
        instance=record.instance,
        instance_digest=record.instance_digest,
        objective=record.objective,
        status="optimal" if proven else "best-known",
        value=value,
        bound=bound,
        solver=solver,
        assignment=assignment,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=300, metavar="S")
    parser.add_argument("--jobs", type=int, default=1, metavar="N")
    arguments = parser.parse_args()
    stored, entries = read_best_known(HERE / "best-known.jsonl"), []
    for objective, solver in EXACT_SOLVERS.items():
        comparison = eea_bench.compare(
            [HERE / size for size in ("large", "medium", "small")],
            solver,
            objective=objective,
            time_limit_s=arguments.time_limit,
            jobs=arguments.jobs,
        )
        if not comparison.ok or not all(record.feasible for record in comparison):
            raise SystemExit(f"nothing was stored: see {comparison.report_path}")
        entries += [
            merged(each, stored.get((each.instance_digest, objective))) for each in comparison
        ]
    write_best_known(HERE / "best-known.jsonl", entries)


if __name__ == "__main__":
    main()
