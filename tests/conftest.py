"""Fixtures and settings that every test shares."""

from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from eea_bench.cli.main import main
from eea_bench.report.render.output import NO_FIGURES

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    """Figures take seconds to draw, so only the tests of figures ask for them."""
    monkeypatch.setenv(NO_FIGURES, "1")


@pytest.fixture
def figures(no_figures, monkeypatch):
    monkeypatch.delenv(NO_FIGURES)


@dataclass
class Finished:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Run a command in this process, from an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        capfd.readouterr()
        try:
            status = main([str(word) for word in words])
        except SystemExit as leaving:
            status = leaving.code
        return Finished(status, *capfd.readouterr())

    return run
