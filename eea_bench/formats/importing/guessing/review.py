"""A second opinion on a request, before it is carried out."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eea_bench.formats.foreign.containers import Container
from eea_bench.formats.foreign.tables.of_variable import table_of_variable
from eea_bench.formats.foreign.tables.table import Table
from eea_bench.formats.importing.arrays import candidate_variables, real_values
from eea_bench.formats.importing.guessing.findings import Changes, Findings
from eea_bench.formats.importing.guessing.kinds import judge_values
from eea_bench.formats.importing.guessing.of_files import judge_order_of_users, sibling_sets
from eea_bench.formats.importing.guessing.of_long import judge_long
from eea_bench.formats.importing.guessing.of_matrices import judge_matrix, judge_rows, judge_stack
from eea_bench.formats.importing.guessing.of_wide import judge_wide
from eea_bench.formats.importing.guessing.survey import RUN_OF_ROWS
from eea_bench.formats.importing.request import Request
from eea_bench.formats.importing.source import chosen, opened
from eea_bench.formats.variable import Variable
from eea_bench.model.errors import InputError

_MOST_VARIABLES, _MOST_VALUES, _WIDEST_TABLE = 8, 50_000, 1000


def review(request: Request) -> Findings:
    """Of several files, the first speaks for all. What cannot be read, the import itself names."""
    try:
        with np.errstate(all="ignore"), opened(request.files[0], request) as container:
            findings = _judge_container(container, request)
        if len(request.files) == 1:
            return _with_siblings(findings, request)
        is_wide = not (request.long or request.map or any("long" in x for x in findings.readings))
        order = judge_order_of_users(request) if is_wide else Findings()
        return order if order.faults else findings
    except InputError:
        return Findings()


def _judge_container(container: Container, request: Request) -> Findings:
    names = [each.name for each in candidate_variables(container, request)]
    if len(container.tables) > 1 and request.variable is None:
        names = container.sheets_with_numbers()
    if len(names) < 2:
        return _judge(container, request)
    fitting: list[Changes] = []
    others: list[Changes] = []
    for name in names[:_MOST_VARIABLES]:
        try:
            found = _judge(container, replace(request, variable=name))
        except InputError:
            continue
        changes = {"variable": name} | (found.readings[0] if found.readings else {})
        (others if "values" in changes else fitting).append(changes)
    return Findings(readings=fitting or others)


def _judge(container: Container, request: Request) -> Findings:
    found = chosen(container, request)
    if isinstance(found, Table):
        return (judge_long if request.long else judge_wide)(found, request)
    if found.kind != "cell":
        return _judge_array(found, container, request)
    readings = judge_wide(table_of_variable(found, container.form), request).readings
    lists = [each for each in readings if "long" in each]
    cause = f"{found} holds lists of measurements, which --long reads as one table"
    return Findings(faults=[cause] * bool(lists), readings=lists)


def _judge_array(variable: Variable, container: Container, request: Request) -> Findings:
    values = variable.entries()[2] if variable.entries else real_values(variable)
    findings = judge_values(values.flat[:: values.size // _MOST_VALUES | 1], variable.name, request)
    if len(variable.shape) > 2:
        return judge_stack(values, request, container.from_matlab) & findings
    if len(variable.shape) < 2 or 1 in variable.shape or request.map:
        return replace(findings, one_station=not variable.entries)
    rows, columns = variable.shape
    if not variable.entries and columns < min(rows, _WIDEST_TABLE):
        # A tall matrix may be a table that has lost its header.
        some_rows = replace(variable, load=lambda: _runs_of_rows(values))
        as_table = judge_wide(table_of_variable(some_rows, container.form), request)
        if any(each.keys() & {"columns", "exclude", "long"} for each in as_table.readings):
            return as_table
    findings = judge_matrix(np.atleast_2d(values), (rows, columns), request) & findings
    if not variable.entries and rows < columns and not findings.doubts:
        return judge_rows(values, request) & findings
    return findings


def _runs_of_rows(matrix: NDArray[Any]) -> NDArray[Any]:
    runs = np.arange(len(matrix)) // RUN_OF_ROWS
    return matrix[runs % (4 * matrix.size // _MOST_VALUES + 1) == 0]


def _with_siblings(findings: Findings, request: Request) -> Findings:
    """Where the file seems to be one station's, the files beside it may be the others'."""
    best = findings.readings[0] if findings.readings else {}
    if "long" in best or not (
        findings.one_station or request.best_beam or best.keys() & {"best_beam", "map"}
    ):
        return findings
    together = [best | {"files": each} for each in sibling_sets(request.files[0])[:2]]
    return replace(findings, readings=together + findings.readings)
