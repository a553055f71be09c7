"""Solve the shipped instances, and merge the results into `best-known.jsonl`.

A stored value only ever rises, and a stored bound only ever falls.
"""

import argparse
from pathlib import Path

import eea_bench
from eea_bench.formats.best_known import BestKnown, read_best_known, write_best_known
from eea_bench.model.problem.objectives import OBJECTIVES, OPTIMALITY_GAP, as_objective

HERE = Path(__file__).parent
PAPERS = ("sum-ee", "relaxed-ee", "log-ee")
FOLDERS = {"large": PAPERS, "medium": PAPERS, "small": PAPERS, "general": tuple(OBJECTIVES)}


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
    parser.add_argument("folders", nargs="*", default=list(FOLDERS), help=", ".join(FOLDERS))
    arguments = parser.parse_args()
    entries = read_best_known(HERE / "best-known.jsonl")
    for folder in arguments.folders:
        instances = [eea_bench.load(file) for file in sorted((HERE / folder).glob("*.json*"))]
        for goal in map(as_objective, FOLDERS[folder]):
            comparison = eea_bench.compare(
                [each for each in instances if not goal.misfit(each)],
                "exact",
                objective=goal.name,
                time_limit_s=arguments.time_limit,
                jobs=arguments.jobs,
            )
            if not comparison.ok or not all(record.feasible for record in comparison):
                raise SystemExit(f"nothing was stored: see {comparison.report_path}")
            for record in comparison:
                key = record.instance_digest, goal.name
                entries[key] = merged(record, entries.get(key))
    write_best_known(HERE / "best-known.jsonl", entries.values())


if __name__ == "__main__":
    main()
