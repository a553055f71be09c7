"""A model's output for a whole data set: reading it, and each drop's assignment from it."""

import logging
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eea_bench.dataset.arrays import Drop
from eea_bench.dataset.file import DatasetFile
from eea_bench.formats.files import damaged, reading
from eea_bench.formats.foreign.containers import open_container
from eea_bench.formats.variable import describe_shape, listing
from eea_bench.model.errors import InputError, shown
from eea_bench.model.problem.assignment import UNSERVED

logger = logging.getLogger(__name__)


def read_predictions(path: Path, variable: str | None) -> tuple[NDArray[Any], int]:
    """The array, and the number that its kind of file gives the first station."""
    with reading(path), open_container(path) as container:
        found = container.variables
        if not found:
            raise InputError("expected an array in a .npy, .npz, .mat or HDF5 file")
        if not found[0].name and found[0].kind in ("real", "logical"):
            with damaged(".npy file"):  # Scores are large, and are not all needed at once.
                return np.load(path, mmap_mode="r"), 0
        if variable is None and len(found) > 1:
            if "assignment" not in [each.name for each in found]:
                raise InputError(f"choose an array with --variable: {listing(found)}")
            variable = "assignment"
        chosen = found[0] if variable is None else container.variable(variable)
        return chosen.read(), int(container.from_matlab)


@dataclass(frozen=True)
class Predictions:
    values: NDArray[Any]
    """Stations as drop × user, or scores as drop × station × user."""
    numbered_from: int

    @classmethod
    def of(cls, given: ArrayLike, stored: DatasetFile, numbered_from: int) -> "Predictions":
        try:
            values = np.asarray(given)
        except (TypeError, ValueError, RuntimeError) as error:
            raise InputError(f"the predictions are not one array of numbers: {error}") from None
        if values.dtype.kind not in ("iuf" if values.ndim == 2 else "biuf"):
            raise InputError(f"the predictions must be real numbers, got the type {values.dtype}")
        drops, stations, users = stored.layout["rate"][0]
        rows = {stations, stations + stored.recipe.allow_unserved}
        as_documented = values.shape in [(drops, users), *((drops, n, users) for n in rows)]
        turned = values.shape in [(drops, users, n) for n in rows]
        if not as_documented and not turned:
            raise InputError(
                f"the predictions have the shape {describe_shape(values.shape)}; expected "
                f"{drops} × {users} (a station for each drop and user) or {drops} × {stations} × "
                f"{users} (a score for each drop, station and user), padded as the data set is"
            )
        if as_documented and turned:
            logger.warning(
                "the scores' shape fits either way, and is read as drop × station × user"
            )
        if values.ndim == 2:
            _question_numbering(values[stored.column("user_mask")], stations, numbered_from)
        return cls(values if as_documented else values.swapaxes(1, 2), numbered_from)

    def assignment(self, at: int, drop: Drop, allow_unserved: bool) -> NDArray[Any]:
        """What the padding holds is never looked at, and a link that is barred is not avoided."""
        given = self.values[at][..., drop["user_mask"]]
        if given.ndim == 1:
            return given.astype(np.result_type(given, np.int64)) - self.numbered_from
        real = np.flatnonzero(drop["station_mask"])
        spare = np.arange(drop["station_mask"].size, len(given))
        scores = given[np.concatenate([real, spare])]
        if np.isnan(scores).any():
            raise InputError(f"user {np.isnan(scores).any(axis=0).argmax()} has a score of NaN")
        best = scores.argmax(axis=0)
        # A matrix of 0 and 1 is an assignment itself, in which a column of 0 names no station.
        chosen_none = (scores == -np.inf).all(axis=0)
        if np.isin(scores, (0, 1)).all():
            chosen_none = ~scores.any(axis=0)
        if chosen_none.any() and not allow_unserved:
            raise InputError(
                f"user {chosen_none.argmax()} has the score {shown(scores[0, chosen_none][0])} at "
                "every station, which chooses none, but every user must be served"
            )
        return np.where(chosen_none | (best == real.size), UNSERVED, best)


def _question_numbering(named: NDArray[Any], stations: int, numbered_from: int) -> None:
    """Each number that is off by one would still name some station."""
    first_unused = not (named == 0).any() and named.min() > 0
    last_unused = (named == 0).any() and named.max() < stations
    if last_unused if numbered_from else first_unused:
        logger.warning(
            "the predictions are read with stations numbered from %d, but they hold %s; if they "
            "are numbered from %d, say so with --numbered-from",
            *(numbered_from, "zeros" if numbered_from else "no zero", 1 - numbered_from),
        )
