import pytest

from eea_bench.report.output import NO_FIGURES


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    """Drawing takes seconds, so only the tests that ask for `figures` do it."""
    monkeypatch.setenv(NO_FIGURES, "1")


@pytest.fixture
def figures(no_figures, monkeypatch):
    monkeypatch.delenv(NO_FIGURES)
