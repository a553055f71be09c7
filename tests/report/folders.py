"""Results folders made of invented records, and readers of what a report says of them."""

import csv
from dataclasses import dataclass
from pathlib import Path

from markdown_it import MarkdownIt

from eea_bench.model.problem.feasibility import Breach
from eea_bench.model.problem.metrics import Metrics
from eea_bench.report.names import BUILT_IN
from eea_bench.report.write import Report, write_report
from eea_bench.run.manifest import ListedSolver, Manifest, write_manifest
from eea_bench.run.record import Environment, Record

MACHINE = Environment("Test CPU", 2, 8.0, "Linux x86_64", {"eea-bench": "0.0.1"})
PARSER = MarkdownIt("commonmark").enable(["table", "strikethrough"])

AWKWARD_NAMES = [
    "a|b",
    "<b>x</b><script>document.title='run'</script>",
    "=1+1",
    "_lead $x^{$ 100% #1 & ~",
    r"\input{missing} \\",
    "[x](y) ![i](j) *a* `c` &amp;",
    'Zürich--"λ" 基站',
    "1. [a]: b",
]


def metrics(rate=2.0, efficiency=0.1, **more):
    return Metrics(rate, rate / 4, 10 * rate, 0.5, efficiency, rate / 10, (rate,) * 50, **more)


def run(instance, solver, value=None, **fields):
    """A feasible run, unless it has violations or no value. A number names an instance."""
    name = f"i{instance}" if isinstance(instance, int) else instance
    defaults = {
        "objective": "sum-ee",
        "status": "finished",
        "feasible": value is not None and not fields.get("violations"),
        "metrics": None if value is None else metrics(),
        "runtime_s": 0.5,
        "stations": 3,
        "users": 10,
        "instance_digest": f"digest-{name}",
        "position": instance if isinstance(instance, int) else 0,
        "time_limit_s": 60.0,
        "memory_limit_mib": 1024,
        "seed": 0,
        "built_in": solver in BUILT_IN,
        "environment": MACHINE,
    }
    return Record(instance=name, solver=solver, value=value, **{**defaults, **fields})


def exact(instance, value, solver="exact", **fields):
    return run(instance, solver, value, status="optimal", bound=value, **fields)


def broken(instance, solver, value, rule, **fields):
    """An answer that breaks one rule, and has no repair."""
    breaches = (Breach(rule, 0, None, "broken"),)
    return run(instance, solver, value, violations=1, breaches=breaches, **fields)


def at(drop, **point):
    """The fields that put a run at a point of a sweep."""
    return {"tags": {"drop": drop, "point": point, "placed_users": 10, "outage_users": 0}}


def store(folder, records, instances=None, study=None):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "results.jsonl").write_text("".join(each.to_json() + "\n" for each in records))
    solvers = [ListedSolver(name, "About it.") for name in dict.fromkeys(r.solver for r in records)]
    instances = instances or len({(r.instance, r.instance_digest) for r in records})
    manifest = Manifest(command="the command", instances=instances, solvers=solvers, study=study)
    write_manifest(folder, manifest)


def tables_in(markdown):
    """Each table as a list of rows by column title, as a Markdown reader shows them."""
    found, rows, inside = [], [], False
    for token in PARSER.parse(markdown):
        if token.type == "table_open":
            rows, inside = [], True
        elif token.type == "tr_open":
            rows.append([])
        elif token.type == "inline" and inside:
            rows[-1].append("".join(c.content for c in token.children if c.type == "text"))
        elif token.type == "table_close":
            found.append([dict(zip(rows[0], row, strict=True)) for row in rows[1:]])
            inside = False
    return found


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@dataclass
class Written:
    folder: Path
    report: Report

    @property
    def text(self):
        return self.report.path.read_text(encoding="utf-8")

    def table(self, column):
        """The first table with that column."""
        return next(table for table in tables_in(self.text) if column in table[0])

    def csv(self, name, key="solver"):
        return {row[key]: row for row in read_csv(self.folder / f"{name}.csv")}

    def tex(self, name):
        """On one line."""
        return " ".join((self.folder / f"tables/{name}.tex").read_text().split())

    @property
    def terminal(self):
        """On one line."""
        return " ".join(self.report.summary.split())

    @property
    def summary(self):
        """By solver, as a command names it."""
        solvers = {name: solver for solver, name in self.report.analysis.names.items()}
        return {solvers[row["Solver"]]: row for row in self.table("Rank")}


def reported(folder, records, **manifest):
    store(folder, records, **manifest)
    return Written(folder, write_report(folder))
