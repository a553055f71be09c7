"""Reading a proof's flat arrays, tree by tree."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eea_bench.proof.proof import Proof
from eea_bench.proof.table import Table

_LARGEST_ENTRY = 1e100


class BadProof(Exception):
    """The proof does not fit the instance, or is not a forest."""


class Stream:
    """Hands out a flat array piece by piece."""

    def __init__(self, proof: Proof, name: str) -> None:
        self._name, self.rest = name, getattr(proof, name)
        low, high = float(self.rest.min(initial=0)), float(self.rest.max(initial=0))
        if not -_LARGEST_ENTRY < low <= high < _LARGEST_ENTRY:
            raise BadProof(f"its {name} are not all finite")

    def take(self, count: int | np.integer[Any]) -> NDArray[Any]:
        if count > self.rest.size:
            raise BadProof(f"it has too few {self._name}")
        piece: NDArray[Any] = self.rest[:count]
        self.rest = self.rest[count:]
        return piece


class Entries:
    def __init__(self, proof: Proof) -> None:
        if not proof.node_station.size == proof.node_load.size == proof.node_vectors.size:
            raise BadProof("its arrays differ in length")
        columns = proof.node_station, proof.node_load, proof.node_vectors
        self._nodes = zip(*(each.tolist() for each in columns), strict=True)
        self.cutoffs = Stream(proof, "tree_cutoff")
        self.multipliers = Stream(proof, "multipliers")
        self.tolls = Stream(proof, "tolls")
        self.bonuses = Stream(proof, "bonuses")
        self.blends = Stream(proof, "blends")
        self.region_multipliers = Stream(proof, "region_multipliers")
        self.user_unit = Stream(proof, "user_unit")

    def next_tree(self, table: Table) -> Iterator[tuple[int, tuple[int, int, int, int] | None]]:
        """In preorder, each node's number of vectors, and None at a leaf.

        A split is its station's place in the table, and the slots at which the first child's
        loads begin, the second's begin, and these end. So the children always cover the parent.
        """
        edges = enumerate(pairwise([*table.first_slot.tolist(), table.slots.size]))
        slots_of, pending = dict(zip(table.stations.tolist(), edges, strict=True)), 1
        while pending:
            branched, last_low, vectors = next(self._nodes, (-1, -1, -1))
            if vectors < 0:
                raise BadProof("a tree is cut short")
            if branched == -1:
                pending -= 1
                yield vectors, None
                continue
            if branched not in slots_of:
                raise BadProof(f"a tree branches on station {branched}, which is not in it")
            pending += 1
            place, (first, end) = slots_of[branched]
            yield vectors, (place, first, min(max(first + last_low + 1, first), end), end)

    def require_all_read(self) -> None:
        streams = [each for each in vars(self).values() if isinstance(each, Stream)]
        if next(self._nodes, None) or any(each.rest.size for each in streams):
            raise BadProof("it has entries that belong to no tree")
