"""The user's files that travel to a machine of a cluster, which need not share a file system."""

import logging
import os
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from eea_bench.formats.shipped import shipped_folder
from eea_bench.loading.code import Code
from eea_bench.loading.places import is_library
from eea_bench.model.errors import InputError
from eea_bench.registry.objective import PluginObjective
from eea_bench.run.job import Job
from eea_bench.run.sources import file_digest, text_digest

logger = logging.getLogger(__name__)

MOST_DATA_BYTES = 1 << 30
_MOST_MODULE_BYTES = 1 << 24
_MOST_FOLDERS = 2000
_MODULE_ENDINGS = (".py", ".so", ".pyd")


class Luggage(NamedTuple):
    """Places are those on the machine where the command runs."""

    files: Mapping[Path, bytes]
    named: frozenset[Path]
    """Those files and folders among them that parameters name."""


def _parts(job: Job) -> list[tuple[Code, Mapping[str, Any]]]:
    goal = job.call.own_objective
    return [(job.code, job.call.arguments), *([(goal.solver.code, goal.arguments)] if goal else [])]


def luggage_key(job: Job) -> str:
    """The same for all jobs that need the same files."""
    words = [
        (code.digest, [*map(str, _named(code, given).values())]) for code, given in _parts(job)
    ]
    return text_digest(ascii(words).encode())


def pack(job: Job) -> Luggage:
    """The files and folders that parameters name, and every module that the code could import."""
    luggage: dict[Path, bytes] = {}
    named = set()
    for code, arguments in _parts(job):
        folders = code.search_path[:1] if code.shipped else code.search_path
        luggage |= dict(_modules(folders, code.shipped)) | dict(code.texts)
        for path in _named(code, arguments).values():
            files = [each for each in [path, *path.rglob("*")] if each.is_file()]
            if sum(each.stat().st_size for each in files) > MOST_DATA_BYTES:
                logger.warning("%s is too large to send; the workers need their own copy", path)
                continue
            named.add(path)
            try:
                luggage |= {each: each.read_bytes() for each in files}
            except OSError as error:
                raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    return Luggage(luggage, frozenset(named))


def _named(code: Code, arguments: Mapping[str, Any]) -> dict[str, Path]:
    texts = {key: each for key, each in arguments.items() if isinstance(each, str) and each}
    places = {key: os.path.normpath(code.folder / each) for key, each in texts.items()}
    # A bare word such as `best` may be a folder's name by chance.
    is_meant = {
        key: os.path.isfile if each.isidentifier() else os.path.exists
        for key, each in texts.items()
    }
    return {key: Path(each) for key, each in places.items() if is_meant[key](each)}


def _modules(folders: Iterable[Path], shipped: bool) -> Iterator[tuple[Path, bytes]]:
    """The nearest first, since a folder on the path may be somebody's whole home."""
    waiting, size = deque(folders), 0
    for _ in range(_MOST_FOLDERS):
        with suppress(OSError):
            for path in sorted(waiting.popleft().iterdir()) if waiting else ():
                if not path.stem.isidentifier() or (is_library(str(path)) and not shipped):
                    continue
                if path.is_dir() and not (path / "pyvenv.cfg").exists():
                    waiting.append(path)
                elif path.suffix in _MODULE_ENDINGS and size < _MOST_MODULE_BYTES:
                    text = path.read_bytes()
                    size += len(text)
                    yield path, text


class Unpacked:
    """Luggage on a machine of the cluster.

    Where that machine has the files, they are used in place, so that data beside them is found.
    Elsewhere they are copied under `mirror`.
    """

    def __init__(self, luggage: Luggage, mirror: Path) -> None:
        files, self._named, self._mirror = *luggage, mirror
        self._modules = {file: text for file, text in files.items() if file.suffix == ".py"}
        self._lacking = {
            file
            for file, content in files.items()
            if not (file.is_file() if file in self._modules else _holds(file, content))
        }
        for file, content in files.items() if self._lacking else ():
            copy = mirror / file.relative_to(file.anchor)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
        self._codes: dict[str, Code] = {}

    def place(self, job: Job) -> Job:
        call, goal = job.call, job.call.goal
        if isinstance(goal, PluginObjective):
            own = goal.chosen.solver
            chosen = replace(
                goal.chosen,
                solver=replace(own, code=self._code(own.code)),
                arguments=self._arguments(own.code, goal.chosen.arguments),
            )
            goal = PluginObjective.edition_of(chosen, f"{goal.edition} {self._mirror}")
        arguments = self._arguments(job.code, call.arguments)
        call = replace(call, goal=goal, arguments=arguments, mirror=self._mirror)
        return replace(job, code=self._code(job.code), call=call)

    def _code(self, code: Code) -> Code:
        if code.digest not in self._codes:
            self._codes[code.digest] = self._placed(code)
        return self._codes[code.digest]

    def _placed(self, code: Code) -> Code:
        if code.shipped and code.entry:
            root, here = code.entry[0], shipped_folder("solvers").resolve()
            texts = {f: t for f, t in self._modules.items() if f.is_relative_to(root)}
            if all(_holds(here / f.relative_to(root), text) for f, text in texts.items()):
                text = code.texts[root / code.entry[1]]
                entry, texts = (here, code.entry[1]), {here / code.entry[1]: text}
                return replace(code, entry=entry, search_path=(here,), texts=texts)
        lacks_code = any(each.suffix in _MODULE_ENDINGS for each in self._lacking)
        return replace(code, texts=self._modules, mirror=self._mirror if lacks_code else None)

    def _arguments(self, code: Code, arguments: Mapping[str, Any]) -> dict[str, Any]:
        moved = dict(arguments)
        elsewhere = self._lacking or not code.folder.is_dir()
        for key, each in arguments.items() if elsewhere else ():
            if isinstance(each, str) and each:
                path = Path(os.path.normpath(code.folder / each))
                if path in self._named:
                    moved[key] = str(
                        self._mirror / path.relative_to(path.anchor) if self._lacking else path
                    )
        return moved


def _holds(file: Path, content: bytes) -> bool:
    return file_digest(file) == text_digest(content)
