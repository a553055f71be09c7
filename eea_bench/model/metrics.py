"""Where pickles made with version 0.1 look for `Metrics`."""

from eea_bench.model.problem.metrics import Metrics

__all__ = ["Metrics"]
