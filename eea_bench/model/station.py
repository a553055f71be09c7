"""Where pickles made with version 0.1 look for `Station`."""

from eea_bench.model.network.station import Station

__all__ = ["Station"]
