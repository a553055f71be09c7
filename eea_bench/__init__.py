"""Exact baselines for energy-efficient user association. These names are the public API."""

from eea_bench.api import plot
from eea_bench.api.comparison import compare
from eea_bench.api.reporting import Comparison
from eea_bench.api.single import solve
from eea_bench.formats.instance_file import save
from eea_bench.formats.locate import load
from eea_bench.model.errors import InputError, NotApplicable
from eea_bench.model.network.instance import Instance
from eea_bench.model.network.station import Station
from eea_bench.model.problem.judge import Verdict, judge
from eea_bench.model.problem.problem import Problem, Solution
from eea_bench.model.version import __version__
from eea_bench.registry.decorator import solver
from eea_bench.run.record import Record
from eea_bench.scenario.drop import generate
from eea_bench.scenario.settings import Scenario

__all__ = [
    "Comparison",
    "InputError",
    "Instance",
    "NotApplicable",
    "Problem",
    "Record",
    "Scenario",
    "Solution",
    "Station",
    "Verdict",
    "__version__",
    "compare",
    "generate",
    "judge",
    "load",
    "plot",
    "save",
    "solve",
    "solver",
]
