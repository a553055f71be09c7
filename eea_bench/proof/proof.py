"""What a proof holds, and its `.npz` file."""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eea_bench.formats.documents import require_version
from eea_bench.formats.files import reading, replacing
from eea_bench.formats.npz import read_npz
from eea_bench.model.arrays import Bools, Floats, Ints
from eea_bench.model.errors import InputError
from eea_bench.model.network.instance import Instance

FORMAT = "eea-proof"
VERSION = 2

_KINDS: dict[Any, tuple[str, int, str]] = {
    str: ("U", 0, "text"),
    float: ("f", 0, "a number"),
    Ints: ("i", 1, "a vector of signed integers"),
    Floats: ("f", 1, "a vector of floats"),
    Bools: ("b", 1, "a vector of booleans"),
}
_WIDEST: dict[str, type] = {"i": np.int64, "f": np.float64, "b": np.bool_}


@dataclass(frozen=True, eq=False)
class Proof:
    """A forest of branch-and-bound trees. Nothing in it is trusted."""

    instance_digest: str
    objective: str
    user_tree: Ints
    """The tree that answers for each user; −1 for a user with no choice."""
    tree_cutoff: Floats
    """For each tree, the value that it claims cannot be beaten where it closes."""
    tree_is_region: Bools
    node_station: Ints
    """For each node, tree by tree in preorder, the station branched on; −1 at a leaf."""
    node_load: Ints
    """The first child keeps that station's loads up to this one, and the second the rest."""
    node_vectors: Ints
    multipliers: Floats
    """Each node's `node_vectors` vectors, with an entry for each user of its tree."""
    tolls: Floats
    """For each station of a region, an entry for each load."""
    bonuses: Floats
    """For each region and each of its stations, an entry for each load."""
    claim: str = "bound"
    """Or `infeasible`, for trees that rule out every answer."""
    level: float = 0.0
    """For a ratio, the λ of the sum that is bounded. For a lowest rate, the one ruled out."""


def proof_for(instance: Instance, objective: str, arrays: Mapping[str, Any]) -> Proof:
    """The proof whose trees a solver returned."""
    return _checked({**arrays, "instance_digest": instance.digest, "objective": objective})


def _checked(arrays: Mapping[str, Any]) -> Proof:
    """The arrays as a Proof, or an InputError that names the one that is missing or misshapen."""
    checked = {}
    for field in fields(Proof):
        kind, dimensions, wording = _KINDS[field.type]
        if field.name not in arrays and field.default is not MISSING:
            continue
        if field.name not in arrays:
            raise InputError(f"{field.name}: missing")
        array = np.asarray(arrays[field.name])
        if array.dtype.kind != kind or array.ndim != dimensions:
            raise InputError(f"{field.name}: expected {wording}")
        checked[field.name] = (
            array.astype(_WIDEST[kind], copy=False) if dimensions else array.item()
        )
    return Proof(**checked)  # type: ignore[arg-type]


def require_proof_path(path: Path) -> None:
    """Refuse a name that could not be written, before the search and not after it."""
    if path.suffix.lower() != ".npz" or path.is_dir():
        raise InputError(f"{path}: a proof is a file whose name ends in .npz")


def write_proof(path: Path, proof: Proof) -> None:
    arrays: dict[str, Any] = {field.name: getattr(proof, field.name) for field in fields(proof)}
    with replacing(path) as scratch, scratch.open("wb") as file:
        np.savez(file, format=FORMAT, version=VERSION, **arrays)


def read_proof(path: Path) -> Proof:
    with reading(path):
        arrays: dict[str, NDArray[Any]] = read_npz(path)
        if str(arrays.get("format")) != FORMAT:
            raise InputError(f"format: expected {FORMAT!r}, as `solve --proof` writes")
        version = arrays.get("version", np.zeros(0))
        require_version(version.item() if version.size == 1 else None, VERSION)
        return _checked(arrays)
