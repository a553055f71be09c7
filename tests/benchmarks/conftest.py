"""Shows each benchmark's gap and feasibility beside its time, which the plug-in's table cannot."""

import pytest

_ROWS = pytest.StashKey[list]()


@pytest.fixture
def summary_rows(request):
    return request.config.stash.setdefault(_ROWS, [])


def pytest_terminal_summary(terminalreporter, config):
    rows = config.stash.get(_ROWS, [])
    if rows:
        terminalreporter.section("gap and feasibility beside the solver's own time")
        line = "{:<20} {:<19} {:<11} {:>9} {:>9} {:>11}"
        for row in [
            ("instance", "solver", "status", "feasible", "gap", "time (ms)"),
            *sorted(rows),
        ]:
            terminalreporter.write_line(line.format(*row))
