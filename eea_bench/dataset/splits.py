"""Keeping the drops that a model is trained on apart from those that it is tested on."""

import logging
from contextlib import suppress
from pathlib import Path

from eea_bench.dataset.file import Recipe, open_dataset
from eea_bench.model.errors import InputError, unknown

logger = logging.getLogger(__name__)

SPLITS = ("train", "validation", "test")
MAX_DROPS = 1_000_000_000


def first_drop(split: str) -> int:
    """Each split has its own range of a seed's drops, so no two can meet."""
    if split not in SPLITS:
        raise unknown("split", split, SPLITS)
    return SPLITS.index(split) * MAX_DROPS


def warn_of_overlap(path: Path, recipe: Recipe) -> None:
    """Other settings do not make other drops: a radio setting moves no station and no user."""
    for neighbour in sorted(path.parent.glob("*.npz")):
        with suppress(InputError):
            if (
                neighbour.name == path.name
                or neighbour.name.startswith(".")
                or not neighbour.is_file()
            ):
                continue
            other = open_dataset(neighbour).recipe
            if (other.seed, other.split) == (recipe.seed, recipe.split):
                logger.warning(
                    "%s and %s overlap: both start with the same random drops (seed %d, split "
                    "%s). Do not train on one and test on the other; make the test set with "
                    "--split test, or with another --seed",
                    *(path, neighbour, recipe.seed, recipe.split),
                )
