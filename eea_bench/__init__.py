"""Exact baselines for energy-efficient user association. These names are the public API."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from eea_bench.api import plot
    from eea_bench.api.comparison import compare
    from eea_bench.api.judging import judge
    from eea_bench.api.reporting import Comparison
    from eea_bench.api.single import solve
    from eea_bench.dataset.build import make_dataset
    from eea_bench.dataset.scoring import check_predictions
    from eea_bench.formats.instance_file import save
    from eea_bench.formats.locate import load
    from eea_bench.model.errors import InputError, NotApplicable
    from eea_bench.model.network.instance import Instance
    from eea_bench.model.network.station import Station
    from eea_bench.model.problem.judge import Verdict
    from eea_bench.model.problem.problem import Problem, Solution
    from eea_bench.model.version import __version__
    from eea_bench.registry.decorator import objective, solver
    from eea_bench.run.record import Record
    from eea_bench.scenario.drop import generate
    from eea_bench.scenario.settings import Scenario
    from eea_bench.study.api import sweep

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
    "check_predictions",
    "compare",
    "generate",
    "judge",
    "load",
    "make_dataset",
    "objective",
    "plot",
    "save",
    "solve",
    "solver",
    "sweep",
]

# Each name is imported when it is first used, so that a worker or a command loads only its part.
_HOMES = {
    "Comparison": "api.reporting",
    "InputError": "model.errors",
    "Instance": "model.network.instance",
    "NotApplicable": "model.errors",
    "Problem": "model.problem.problem",
    "Record": "run.record",
    "Scenario": "scenario.settings",
    "Solution": "model.problem.problem",
    "Station": "model.network.station",
    "Verdict": "model.problem.judge",
    "__version__": "model.version",
    "check_predictions": "dataset.scoring",
    "compare": "api.comparison",
    "generate": "scenario.drop",
    "judge": "api.judging",
    "load": "formats.locate",
    "make_dataset": "dataset.build",
    "objective": "registry.decorator",
    "plot": "api.plot",
    "save": "formats.instance_file",
    "solve": "api.single",
    "solver": "registry.decorator",
    "sweep": "study.api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = importlib.import_module(f"{__name__}.{_HOMES[name]}")
    found = globals()[name] = home if _HOMES[name].endswith(f"api.{name}") else getattr(home, name)
    return found


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
