"""Keeping the drops that a model is trained on apart from those that it is tested on."""

import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from eea_bench.dataset.file import DatasetFile, Recipe, open_dataset
from eea_bench.model.errors import InputError, unknown

logger = logging.getLogger(__name__)

MAX_DROPS = 1_000_000_000
# `generate` and `sweep` count a seed's drops from 0, so all that they give are test drops.
# Test sets that start at 2 × MAX_DROPS exist, so no other split may start there.
_FIRST_DROPS = {"train": 3 * MAX_DROPS, "validation": MAX_DROPS, "test": 0}
SPLITS = tuple(_FIRST_DROPS)
_NAMES = {
    "train": r"train(ing)?",
    "validation": r"val(id(ation)?)?|dev",
    "test": r"test(s|ing)?|eval(uation)?|holdout|heldout",
}


def first_drop(split: str) -> int:
    """Each split has its own range of a seed's drops, so no two can meet."""
    if split not in SPLITS:
        raise unknown("split", split, SPLITS)
    return _FIRST_DROPS[split]


def usual_split(path: Path) -> str:
    """That of the set which is stored there; else the one that the file is named for; or train."""
    for stored in _datasets([path]):
        return stored.recipe.split
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", path.stem)
    named = [
        split
        for split, name in _NAMES.items()
        if any(re.fullmatch(f"({name})(set|data)?", word.lower()) for word in words)
    ]
    return named[0] if named else SPLITS[0]


def refuse_repeat(path: Path, recipe: Recipe) -> None:
    """For a new set whose seed and split nobody chose: it is unlikely to be meant as a copy."""
    for other in _overlapping(path, recipe.seed, first_drop(recipe.split)):
        if other.recipe == recipe:
            raise InputError(
                f"{path}: would repeat the drops of {other.path} (seed {recipe.seed}, split "
                f"{recipe.split}). For other drops give another --split ({', '.join(SPLITS)}) "
                f"or --seed; for the same ones, give --seed {recipe.seed}"
            )


def warn_of_overlap(stored: DatasetFile) -> None:
    """Other settings do not make other drops: a radio setting moves no station and no user."""
    path, recipe = stored.path, stored.recipe
    if recipe.split != "test" and stored.first_drop == first_drop("test"):
        logger.warning(
            "%s holds the drops that generate and sweep give for seed %d; test on another seed",
            *(path, recipe.seed),
        )
    for other in _overlapping(path, recipe.seed, stored.first_drop):
        if not recipe.split == other.recipe.split == "test":
            logger.warning(
                "%s and %s overlap: both start with the same random drops of seed %d. Do not "
                "train on one and test on the other; give one another --split or --seed",
                *(path, other.path, recipe.seed),
            )


def _overlapping(path: Path, seed: int, first: int) -> Iterator[DatasetFile]:
    beside = [each for each in sorted(path.parent.glob("[!.]*.npz")) if each.name != path.name]
    for other in _datasets(beside):
        with suppress(InputError):
            if (other.recipe.seed, other.first_drop) == (seed, first):
                yield other


def _datasets(paths: list[Path]) -> Iterator[DatasetFile]:
    for path in paths:
        with suppress(InputError):
            if path.is_file():
                yield open_dataset(path)
