"""Inside a worker: noting each of the user's files that is loaded or opened, by an audit hook."""

import importlib.util
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from types import FrameType
from typing import Any

from eea_bench.loading.code import Code
from eea_bench.loading.importing import OTHER_MODULE, OWN_MODULE
from eea_bench.loading.places import is_library, seen_from
from eea_bench.run import sources
from eea_bench.run.numba_cache import cache_base, use_cache

# What the built-in solvers use. Any other library may read a file from compiled code.
_KNOWN_LIBRARIES = {"clarabel", "cvxpy", "highspy", "numba", "numpy", "psutil", "pyomo", "scipy"}
_SYSTEM_FOLDERS = ("/dev/", "/proc/", "/sys/")


class Reads:
    """`tell(name, digest)` hears of each source at once, since the worker may be killed."""

    def __init__(self, tell: Callable[[str, str | None], None]) -> None:
        self.started_program = False
        self.untimed: Callable[[], AbstractContextManager[Any]] = nullcontext
        self._tell = tell
        self._codes: list[Code] = []
        self._mirror: Path | None = None
        self._digests: dict[str, str] = {}
        self._all = ""
        self._seen_in_run: set[object] = set()
        self._only_named: set[str] = set()
        """Files that count only because they were named, and may turn out to be outputs."""
        self._written_in_run: set[Path] = set()
        self._scratch: set[Path] = set()
        """Temporary folders, in which other programs may leave their answers."""
        self._busy = threading.local()
        self._ignored = (*_SYSTEM_FOLDERS, f"{cache_base()}{os.sep}")
        handlers: dict[str, Callable[..., None]] = {
            OWN_MODULE: self._own_module,
            OTHER_MODULE: self._other_module,
            "open": self._opened,
            "tempfile.mkdtemp": lambda folder: self._scratch.add(_absolute(folder)),
            "os.listdir": self._listed,
            "os.scandir": self._listed,
            "subprocess.Popen": lambda _, words, *rest: self._started(words),
            "os.system": self._started,
            "os.posix_spawn": lambda _, words, *rest: self._started(words),
            "os.fork": lambda: self._started([]),
            "ctypes.dlopen": lambda name: self._handed_over("compiled code", [name]),
            "sqlite3.connect": lambda name: self._handed_over("sqlite3", [name]),
            "socket.connect": lambda *_: self._handed_over("a network connection", []),
        }

        def hook(event: str, arguments: tuple[Any, ...]) -> None:
            if event in handlers:
                self._handle(handlers[event], *arguments)

        sys.addaudithook(hook)

    def forget(self) -> None:
        """Of what was read, only the libraries are still in memory."""
        unseen = [name for name in self._digests if name.startswith(sources.UNSEEN)]
        self._all = ""
        self._digests.clear()
        self._only_named.clear()
        self._scratch.clear()
        for name in unseen:
            self._note(name, "")

    def begin_run(
        self, codes: list[Code], arguments: Iterable[object], mirror: Path | None
    ) -> None:
        """`codes` are the solver's and then the objective's. Parameters may name files."""
        self._codes, self._mirror = codes, mirror
        self._seen_in_run, self._written_in_run = set(), set()
        self._handle(self._name_files, arguments)

    def _handle(self, handler: Callable[..., None], *arguments: Any) -> None:
        if self._codes and not getattr(self._busy, "now", False):
            self._busy.now = True  # Taking a digest opens files too.
            try:
                with suppress(OSError, ValueError, TypeError):
                    handler(*arguments)
            finally:
                self._busy.now = False

    def _name(self, kind: str, path: Path) -> str:
        code = self._codes[0]
        if self._mirror and path.is_relative_to(self._mirror):
            path = Path(code.folder.anchor, path.relative_to(self._mirror))
        root = code.entry[0] if code.entry and code.shipped and kind == sources.FILE else None
        if root and path.is_relative_to(root):
            return f"{sources.SHIPPED}:{seen_from(root, path)}"
        return f"{kind}:{seen_from(code.folder, path)}"

    def _note(self, name: str, digest: str) -> None:
        known = self._digests.get(name)
        if known not in (digest, sources.CHANGING):
            self._digests[name] = digest if known is None else sources.CHANGING
            self._tell(name, self._digests[name])
            # Numba misses a change to another file's kernel or data, so all that was read counts.
            if digest:
                self._all = sources.text_digest(f"{self._all}{digest}".encode())
                use_cache(self._all)

    def _note_file(self, path: Path) -> None:
        if path not in self._written_in_run and self._scratch.isdisjoint(path.parents):
            with self.untimed():
                self._note(self._name(sources.FILE, path), sources.file_digest(path))

    def _is_users(self, place: str) -> bool:
        return not place.startswith(self._ignored) and any(c.owns(place) for c in self._codes)

    def _own_module(self, file: Path, text: bytes) -> None:
        self._note(self._name(sources.FILE, file), sources.text_digest(text))

    def _other_module(self, name: str, file: str) -> None:
        package = name.partition(".")[0]
        known = name in _KNOWN_LIBRARIES or name in sys.stdlib_module_names or name[0] == "_"
        compiled_by_user = name not in sys.stdlib_module_names and self._is_users(file)
        spawns = name.startswith("multiprocessing.popen_")
        if compiled_by_user:
            self._note_file(Path(file))
        self.started_program |= spawns
        is_new = name == package and not known
        wanted = is_new and _KNOWN_LIBRARIES.isdisjoint(map(_package, _callers()))
        if compiled_by_user or spawns or wanted:
            self._note(f"{sources.UNSEEN}:{package}", "")

    def _opened(self, file: Any, mode: Any, flags: int) -> None:
        if isinstance(file, int):
            return
        place = str(_absolute(file))
        if (place, flags) in self._seen_in_run or not self._is_users(place):
            return
        self._seen_in_run.add((place, flags))
        if Path(place).parent.name == "__pycache__":
            place = importlib.util.source_from_cache(place)
        path = Path(place)
        name, anew = self._name(sources.FILE, path), flags & (os.O_TRUNC | os.O_EXCL)
        if not (anew or flags & os.O_WRONLY):
            self._only_named.discard(name)
            if not path.is_dir():
                self._note_file(path)
            return
        if anew:
            self._written_in_run.add(path)
        if name in self._only_named and name in self._digests:
            del self._digests[name]
            self._tell(name, None)  # The parameter names an output.

    def _listed(self, folder: Any) -> None:
        if _asked_by_user():
            path = _absolute(folder or ".")
            shipped = self._name(sources.FILE, path).startswith(sources.SHIPPED)
            made = not self._scratch.isdisjoint((path, *path.parents))
            if self._is_users(str(path)) and not shipped and not made:
                self._note(self._name(sources.LISTING, path), sources.listing_digest(path))

    def _started(self, words: Any) -> None:
        if _asked_by_user():
            self.started_program = True
            parts = os.fsdecode(words).split() if isinstance(words, str | bytes) else list(words)
            self._handed_over("another program", parts)

    def _handed_over(self, to: str, words: Iterable[object]) -> None:
        if _asked_by_user():
            self._note(f"{sources.UNSEEN}:{to}", "")
            self._name_files(words)

    def _name_files(self, words: Iterable[object]) -> None:
        """A file that is named counts, however it is then read, unless the solver writes it."""
        for word in words:
            if not (isinstance(word, str | os.PathLike) and os.path.isfile(word)):  # noqa: PTH113
                continue
            path = _absolute(word)
            name = self._name(sources.FILE, path)
            is_output = name in self._only_named and name not in self._digests
            if not is_output and not str(path).startswith(self._ignored):
                self._only_named |= {name} - self._digests.keys()
                self._note_file(path)


def _absolute(file: Any) -> Path:
    return Path(os.path.abspath(os.fsdecode(file)))  # noqa: PTH100 (it also removes "..")


def _callers() -> Iterator[FrameType]:
    frame: FrameType | None = sys._getframe()
    while frame := frame and frame.f_back:
        if frame.f_globals is not globals():
            yield frame


def _package(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__", "")).partition(".")[0]


def _asked_by_user() -> bool:
    """Whether the user's code is behind this event, with only the standard library between."""
    for frame in _callers():
        if "importlib" in (package := _package(frame)):
            return False
        if package not in sys.stdlib_module_names:
            return not is_library(frame.f_code.co_filename)
    return False
