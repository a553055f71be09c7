"""Where pickles made with version 0.1 look for `Verdict`."""

from eea_bench.model.problem.judge import Verdict

__all__ = ["Verdict"]
