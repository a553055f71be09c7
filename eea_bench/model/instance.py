"""Where pickles made with version 0.1 look for `Instance`."""

from eea_bench.model.network.instance import Instance

__all__ = ["Instance"]
