"""Where pickles made with version 0.1 look for `Shortfall`."""

from eea_bench.model.problem.feasibility import Shortfall

__all__ = ["Shortfall"]
