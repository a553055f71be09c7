"""A folder of answers made elsewhere, as an entrant of a comparison."""

import hashlib
import logging
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from eea_bench.formats.answers import ANSWER_ENDINGS, read_answer
from eea_bench.formats.foreign.tables.cells import folded
from eea_bench.formats.instance_file import FORMAT, name_from
from eea_bench.formats.variable import listing
from eea_bench.model.errors import InputError, shown
from eea_bench.model.network.instance import Instance
from eea_bench.run.job import Attempt
from eea_bench.run.plan import CheckedInstance

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class AnswerFolder:
    """The answer to `drop-3.json` is `drop-3.mat`, or a file with the instance's own name."""

    label: str
    folder: Path
    files: dict[str, list[Path]]
    """By their folded stems. An instance's name is only looked up here, and never steers a path."""
    numbered_from: int | None
    variable: str | None
    _said: set[str] = field(default_factory=set)

    @classmethod
    def open(cls, request: str, numbered_from: int | None, variable: str | None) -> "AnswerFolder":
        label, _, place = request.partition("=")
        if not label.strip() or not place:
            raise InputError(f"--answers: expected NAME=DIR, got {shown(request)}")
        folder = Path(place).expanduser() if place.startswith("~/") else Path(place)
        try:
            found = sorted(folder.iterdir())
        except OSError as error:
            raise InputError(f"{folder}: expected a folder of answers: {error.strerror}") from None
        files: dict[str, list[Path]] = {}
        for path in found:
            if path.suffix.lower() in ANSWER_ENDINGS and not path.name.startswith("."):
                files.setdefault(folded(name_from(path.stem)), []).append(path)
        if not files:
            raise InputError(f"{folder}: holds no answer ({', '.join(ANSWER_ENDINGS)})")
        return cls(name_from(label.strip()), folder, files, numbered_from, variable)

    @property
    def description(self) -> str:
        return f"Answers made elsewhere, read from {name_from(str(self.folder))} and judged here."

    def identity_for(self, case: CheckedInstance) -> str:
        content = hashlib.sha256(ascii((self.label, self.numbered_from, self.variable)).encode())
        for path in self._files_for(case):
            try:
                with path.open("rb") as file:
                    content.update(hashlib.file_digest(file, "sha256").digest())
            except OSError:
                content.update(b"unreadable")
        return f"answers {content.hexdigest()}"

    def attempt(self, case: CheckedInstance, instance: Instance) -> Attempt:
        try:
            path = self._file_for(case)
            answer = read_answer(path, instance, self.numbered_from, self.variable)
        except InputError as error:
            return Attempt("error", None, str(error), self_reported=True)
        for remark in answer.remarks:
            if remark not in self._said:
                self._said.add(remark)
                logger.warning("%s, and perhaps others: %s", path, remark)
        message = "; ".join(answer.remarks) or None
        return Attempt("finished", answer.runtime_s, message, answer.assignment, self_reported=True)

    def _files_for(self, case: CheckedInstance) -> list[Path]:
        for stem in filter(None, (case.file_stem, case.name)):
            alike = self.files.get(folded(name_from(stem)), [])
            if found := [path for path in alike if path.stem == stem] or alike:
                return [path for path in found if path.is_file() and not _is_instance(path)]
        return []

    def _file_for(self, case: CheckedInstance) -> Path:
        found = self._files_for(case)
        if len(found) > 1:
            raise InputError(f"several files answer this instance: {listing(found)}")
        if not found:
            raise InputError(
                f"{self.folder} has no answer named {shown(case.file_stem or case.name)} "
                f"with one of the endings {', '.join(ANSWER_ENDINGS)}"
            )
        return found[0]


def _is_instance(path: Path) -> bool:
    """Answers may lie beside their instances, whose `.json` files are no answers."""
    with suppress(OSError), path.open("rb") as file:
        return f'"{FORMAT}"'.encode() in file.read(4096)
    return False
