"""What a proof holds, and its `.npz` file."""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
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
VERSION = 3

Shorts = NDArray[np.int16]

_KINDS: dict[Any, tuple[type, int, str]] = {
    str: (np.str_, 0, "text"),
    float: (np.float64, 0, "a number"),
    Ints: (np.int64, 1, "a vector of signed integers"),
    Shorts: (np.int16, 1, "a vector of 16-bit signed integers"),
    Floats: (np.float64, 1, "a vector of floats"),
    Bools: (np.bool_, 1, "a vector of booleans"),
}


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
    """For each station of a region, an entry for each load, or with `blends` each knot."""
    bonuses: Floats
    """For each region and each of its stations, likewise."""
    claim: str = "bound"
    """Or `infeasible`, for trees that rule out every answer."""
    level: float = 0.0
    """For a ratio, the λ of the sum that is bounded. For a lowest rate, the one ruled out."""
    blends: Floats = field(default_factory=lambda: np.zeros(0))
    """For each load of each station of a region: 0 at a knot, or the weight of the knot above."""
    region_multipliers: Shorts = field(default_factory=lambda: np.zeros(0, np.int16))
    """If there are any, regions have one of these vectors for each leaf, and no others."""
    user_unit: Floats = field(default_factory=lambda: np.zeros(0))
    """For each user, what 1 stands for in `region_multipliers`."""


def proof_for(instance: Instance, objective: str, arrays: Mapping[str, Any]) -> Proof:
    """The proof whose trees a solver returned."""
    return _checked({**arrays, "instance_digest": instance.digest, "objective": objective})


def _checked(arrays: Mapping[str, Any]) -> Proof:
    """The arrays as a Proof, or an InputError that names the one that is missing or misshapen."""
    checked = {}
    for each in fields(Proof):
        name, (dtype, dimensions, wording) = each.name, _KINDS[each.type]
        if name not in arrays:
            if each.default is each.default_factory is MISSING:
                raise InputError(f"{name}: missing")
            continue
        array = np.asarray(arrays[name])
        is_too_wide = dtype is np.int16 and array.itemsize > 2
        if array.dtype.kind != np.dtype(dtype).kind or array.ndim != dimensions or is_too_wide:
            raise InputError(f"{name}: expected {wording}")
        checked[name] = array.astype(dtype, copy=False) if dimensions else array.item()
    return Proof(**checked)  # type: ignore[arg-type]


def require_proof_path(path: Path) -> None:
    """Refuse a name that could not be written, before the search and not after it."""
    if path.suffix.lower() != ".npz" or path.is_dir():
        raise InputError(f"{path}: a proof is a file whose name ends in .npz")


def write_proof(path: Path, proof: Proof) -> None:
    arrays: dict[str, Any] = {each.name: getattr(proof, each.name) for each in fields(proof)}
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
