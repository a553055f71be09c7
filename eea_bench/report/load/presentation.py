"""How the user wants a folder shown: printed names, which solvers, and the kind of interval."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import msgspec

from eea_bench.formats.documents import convert, parse_json, require_format
from eea_bench.formats.files import read_bytes, reading, write_bytes
from eea_bench.formats.results_folder import MANIFEST
from eea_bench.model.errors import InputError, located, require_text, shown, unknown
from eea_bench.run.manifest import Manifest

PRESENTATION = "presentation.json"
FORMAT = "eea-presentation"
VERSION = 1
ALL = "all"

Intervals = Literal["bands", "bars", "none"]


class Presentation(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """A solver is named by its label or, for all its parameters at once, by its bare name."""

    labels: dict[str, str] = {}
    """By solver, its printed name. An empty one stands for the usual name."""
    only: tuple[str, ...] | None = None
    """The solvers shown, in order. ALL stands for the rest, which come last."""
    intervals: Intervals | None = None

    @classmethod
    def given(
        cls,
        labels: Mapping[str, str] | None = None,
        only: str | Sequence[str] | None = None,
        intervals: str | None = None,
    ) -> "Presentation":
        """From the arguments of a call. One text may list several solvers, as `--only` does."""
        listed = split_outside_brackets(only, ",") if isinstance(only, str) else only
        given = {"labels": labels or {}, "only": listed, "intervals": intervals}
        if intervals not in (None, "bands", "bars", "none"):
            raise unknown("kind of interval", intervals, ("bands", "bars", "none"))
        return convert(given, cls)

    def under(self, later: "Presentation") -> "Presentation":
        """With the choices of `later` in the place of its own."""
        only = self.only if later.only is None else later.only
        return Presentation(self.labels | later.labels, only, later.intervals or self.intervals)

    def require_among(self, solvers: Sequence[str]) -> None:
        if self.only == ():
            raise InputError(f"only: names no solver; {ALL!r} shows every one")
        for field, names in (("labels", self.labels), ("only", self.only or ())):
            for name in names:
                with located(field):
                    if not matching(name, solvers) and (field, name) != ("only", ALL):
                        raise unknown("solver", name, solvers)
        named: dict[str, str] = {}
        for name, label in self.labels.items():
            require_text("labels", label)
            if label and named.setdefault(label, name) != name:
                raise InputError(
                    f"labels: {shown(named[label])} and {shown(name)} would both be printed "
                    f"as {shown(label)}"
                )

    def shown_of(self, solvers: Sequence[str]) -> list[str]:
        """Empty where it chooses none of them."""
        chosen = [each for name in self.only or () for each in matching(name, solvers)]
        if chosen and ALL in (self.only or ()) and ALL not in solvers:
            chosen += solvers
        return list(dict.fromkeys(chosen))


def matching(name: str, solvers: Sequence[str]) -> list[str]:
    def bare(text: str) -> str:
        return "".join(text.split())

    same = [each for each in solvers if each == name]
    same = same or [each for each in solvers if bare(each) == bare(name)]
    return same or [each for each in solvers if each.partition("[")[0].strip() == name.strip()]


def split_outside_brackets(text: str, separator: str) -> list[str]:
    """A solver's parameters stand in brackets, with commas and equals signs of their own."""
    parts, depth = [""], 0
    for character in text:
        depth = max(depth + (character == "[") - (character == "]"), 0)
        if character == separator and not depth:
            parts.append("")
        else:
            parts[-1] += character
    return parts if text else []


def presentation_of(folder: Path, manifest: Manifest | None) -> Presentation:
    """The study's choices, under those that were made since."""
    study = (manifest and manifest.study) or {}
    with located(f"{folder / MANIFEST}: study: report"):
        planned = convert(study.get("report") or {}, Presentation)
    return planned.under(read_presentation(folder))


def read_presentation(folder: Path) -> Presentation:
    path = folder / PRESENTATION
    if not path.exists():
        return Presentation()
    with reading(path):
        document = parse_json(read_bytes(path))
        require_format(document, FORMAT, VERSION)
        del document["format"], document["version"]
        return convert(document, Presentation)


def write_presentation(folder: Path, presentation: Presentation) -> None:
    document: dict[str, Any] = {"format": FORMAT, "version": VERSION}
    document |= msgspec.to_builtins(presentation)
    write_bytes(folder / PRESENTATION, msgspec.json.format(msgspec.json.encode(document)) + b"\n")
