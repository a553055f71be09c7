"""What the root's solution tells those who divide a graph into regions."""

from dataclasses import dataclass

import numpy as np

from ..._links import Floats
from ..bound.bundle import PATTERNS
from ..bound.node import Node
from ..graph import Graph, owners


@dataclass(frozen=True)
class Survey:
    multiplier: Floats
    usual: Floats
    """For each user, the size of multiplier to expect."""
    cover: Floats
    """For each link, how much of it the root's mixes take."""
    stake: Floats
    """For each link, how much its user minds which load the station takes."""
    scale: float
    """A power of two near a usual multiplier."""
    gap: float
    """The root's gap, for each station with many links."""


def large_stations(graph: Graph) -> float:
    """How many stations there would be, were all of them as large as that of a typical link."""
    degree = np.diff(graph.start)
    return float(degree.sum() ** 2 / (degree @ degree))


def survey_root(graph: Graph, root: Node, usual: Floats, value: float) -> Survey:
    assert root.mixes is not None
    mix, home = np.zeros((graph.stations, PATTERNS)), owners(graph.start)
    mix.ravel()[root.mixes.place] = root.mixes.mix
    member = root.mixes.member[:, None] >> np.arange(PATTERNS, dtype=np.uint16) & 1
    cover = np.clip((mix[home] * member).sum(axis=1), 0, 1)
    stake = (np.abs(root.multiplier) + usual / 8)[graph.link_user] * (cover * (1 - cover) + 0.02)
    scale = float(np.exp2(np.round(np.log2(np.median(usual)))))
    gap = (root.bound - value) / large_stations(graph)
    return Survey(root.multiplier, usual, cover, stake, scale, gap)
