"""A solver's code in a form that can be sent to another process or machine."""

import hashlib
import pickle
import sys
from dataclasses import dataclass
from functools import cached_property
from importlib.machinery import PathFinder
from pathlib import Path

from eea_bench.formats.shipped import shipped_folder
from eea_bench.registry.decorator import SolverFunction, solvers_in
from eea_bench.registry.importing import import_file, loading_solver, module_name, shipped_module
from eea_bench.registry.pinning import PinnedFinder
from eea_bench.registry.sources import Source


@dataclass(frozen=True)
class Code:
    """Either a file to import (`entry`) or a pickled function, with the sources it needs."""

    sources: tuple[Source, ...]
    search_path: tuple[Path, ...]
    entry: tuple[Path, str] | None = None
    shipped: bool = False
    pickled: bytes = b""
    fingerprint: str = ""
    """Stands for the pickle in the digest, since a pickle's bytes vary between processes."""

    @cached_property
    def digest(self) -> str:
        content = hashlib.sha256(f"{self.entry and self.entry[1]} {self.fingerprint}".encode())
        for source in self.sources:
            content.update(hashlib.sha256(source.content).digest() + source.relative.encode())
        return content.hexdigest()


def load_function(code: Code, name: str, scratch: Path, pin: bool = False) -> SolverFunction:
    """Import the solver in this process.

    With `pin`, its modules come from the very text that the digest covers, now and later.
    """
    places = _place_sources(code, scratch)
    texts = {places[each.root] / each.relative: each.content for each in code.sources}
    if pin:
        pinned = {file: text for file, text in texts.items() if file.suffix == ".py"}
        sys.meta_path.insert(sys.meta_path.index(PathFinder), PinnedFinder(pinned))
    folders = [str(places.get(folder, folder)) for folder in code.search_path]
    sys.path[:0] = [folder for folder in folders if folder not in sys.path[: len(folders)]]
    with loading_solver():
        if code.entry is None:
            function: SolverFunction = pickle.loads(code.pickled)
            return function
        root, relative = places[code.entry[0]], code.entry[1]
        if code.shipped:
            module = shipped_module(module_name(relative), root)
        else:
            module = import_file(root, relative, texts[root / relative])
    return next(function for found, function in solvers_in(module) if found.name == name)


def _place_sources(code: Code, scratch: Path) -> dict[Path, Path]:
    """Each root itself where it has the files, so that data beside them is found.

    Elsewhere, as on another machine, it is a copy under `scratch`.
    """
    places = {}
    for index, root in enumerate(dict.fromkeys(source.root for source in code.sources)):
        sources = [source for source in code.sources if source.root == root]
        candidates = [root, shipped_folder("solvers")] if code.shipped else [root]
        place = next((each for each in candidates if _holds(each, sources)), None)
        if place is None:
            place = scratch / f"sources-{index}"
            for source in sources:
                (place / source.relative).parent.mkdir(parents=True, exist_ok=True)
                (place / source.relative).write_bytes(source.content)
        places[root] = place
    return places


def _holds(folder: Path, sources: list[Source]) -> bool:
    """Python text is pinned, so it may differ. A compiled module may not."""
    try:
        return all(
            (folder / each.relative).read_bytes() == each.content or each.relative.endswith(".py")
            for each in sources
        )
    except OSError:
        return False
