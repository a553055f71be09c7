"""A data set under way: the finished file so far, and numbered parts that follow on from it."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from eea_bench.dataset.arrays import Drop
from eea_bench.dataset.file import DatasetFile, Recipe, join, open_dataset, write_drops
from eea_bench.model.errors import InputError
from eea_bench.run.lock import locked

_MOST_HELD_BYTES = 1 << 24
_LONGEST_HELD_S = 10.0
_ADVICE = "choose another name, or replace it with --fresh"


class Parts:
    """Each part is a data set of its own, named by the place of its first drop."""

    def __init__(self, out: Path, folder: Path, recipe: Recipe, fresh: bool) -> None:
        self._out, self._folder, self._recipe = out, folder, recipe
        self._held: list[Drop] = []
        self._held_bytes, self._saved_at = 0, time.monotonic()
        self.files: list[DatasetFile] = []
        # This says that the parts do not follow on from `out`, which stays until they replace it.
        self._anew = folder / "anew"
        if fresh:
            self._anew.touch()
            self._remove_parts()
        elif out.exists() and not self._anew.exists():
            self._take(out)
        while (part := self._next_part()).exists():
            self._take(part)

    @property
    def count(self) -> int:
        return sum(each.count for each in self.files)

    def add(self, drop: Drop) -> None:
        self._held.append(drop)
        self._held_bytes += sum(each.nbytes for each in drop.values())
        if (
            self._held_bytes > _MOST_HELD_BYTES
            or time.monotonic() > self._saved_at + _LONGEST_HELD_S
        ):
            self.save()

    def save(self) -> None:
        held, self._held, self._held_bytes = self._held, [], 0
        if held:
            write_drops(part := self._next_part(), self._recipe, held)
            self.files.append(open_dataset(part))
        self._saved_at = time.monotonic()

    def finish(self) -> None:
        if [each.path for each in self.files] != [self._out]:
            join(self._out, self.files)
        self._anew.unlink(missing_ok=True)
        self._remove_parts()

    def _next_part(self) -> Path:
        return self._folder / f"{self.count:010}.npz"

    def _take(self, path: Path) -> None:
        try:
            stored = open_dataset(path)
        except InputError as error:
            raise InputError(f"{error}; {_ADVICE}") from None
        if differences := stored.recipe.differences(self._recipe):
            state = "holds" if path == self._out else "was begun as"
            raise InputError(
                f"{self._out}: {state} a data set that differs in "
                f"{', '.join(differences)}; {_ADVICE}"
            )
        self.files.append(stored)

    def _remove_parts(self) -> None:
        # A command that was killed may have left half a part, under a hidden name.
        for pattern in ("[0-9]" * 10 + ".npz", ".partial-*"):
            for part in self._folder.glob(pattern):
                part.unlink()


@contextmanager
def parts_of(out: Path, recipe: Recipe, fresh: bool) -> Iterator[Parts]:
    """Whatever ends the work, the drops added so far are kept."""
    folder = out.with_name(out.name + ".parts")
    held = False
    try:
        with locked(folder):
            held = True
            parts = Parts(out, folder, recipe, fresh)
            try:
                yield parts
            finally:
                parts.save()
            parts.finish()
    finally:
        with suppress(OSError):
            if held and not any(folder.glob("*.npz")):
                for leftover in (".lock", "anew"):
                    (folder / leftover).unlink(missing_ok=True)
                folder.rmdir()
