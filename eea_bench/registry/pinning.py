"""Imports that run the text a comparison began with, whatever the file holds by now."""

from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType


class PinnedLoader(SourceFileLoader):
    """Also ignores cached bytecode, which misses an edit within the same second."""

    def __init__(self, name: str, file: Path, text: bytes) -> None:
        super().__init__(name, str(file))
        self._text = text

    def get_code(self, fullname: str) -> CodeType:
        return compile(self._text, self.path, "exec", dont_inherit=True)


class PinnedFinder:
    """For `sys.meta_path`, just before the usual finder."""

    def __init__(self, texts: Mapping[Path, bytes]) -> None:
        self._texts = texts

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target)
        if spec and spec.origin and (file := Path(spec.origin)) in self._texts:
            spec.loader = PinnedLoader(name, file, self._texts[file])
        return spec
