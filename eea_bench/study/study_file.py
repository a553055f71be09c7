"""Reading a study from TOML. Every mistake is found here, with its key and what was expected."""

import os
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from eea_bench.formats.documents import convert, require_version
from eea_bench.formats.files import read_bytes, reading
from eea_bench.formats.text import decode
from eea_bench.model.errors import InputError, located, require_number, shown, unknown
from eea_bench.report.analyse.curves import SWEEP_METRICS
from eea_bench.report.load.grid import DEFAULT_METRICS, Axis, value_text
from eea_bench.report.load.presentation import Presentation
from eea_bench.run.settings import Settings, parse_memory_mib
from eea_bench.study.sources.folder import Folder
from eea_bench.study.sources.generator import Generator
from eea_bench.study.sources.scenarios import Scenarios
from eea_bench.study.sources.source import Source, flattened
from eea_bench.study.study import Study

VERSION = 2
EXAMPLES = Path(__file__).with_name("examples")

_MOST_BYTES = 1 << 20
_MOST_VALUES = 1000
_REQUIRED = {
    "drops": "the number of drops at each point",
    "x": "a table [x] with a setting and its values",
}
_KEYS = [
    *_REQUIRED,
    *("version", "name", "generator", "instances", "scenario", "series", "solvers", "plugins"),
    *("objective", "seed", "time_limit_s", "memory_limit", "threads", "metrics", "report"),
]


def example_names() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob("*.toml"))


def find_study(path: Path) -> Path:
    """The file itself or, if there is none, the shipped study of that name."""
    if not path.is_file() and str(path).removesuffix(".toml") in example_names():
        return EXAMPLES / path.with_suffix(".toml")
    if not path.exists():
        shipped = ", ".join(example_names())
        raise InputError(f"{path}: no such file or folder; the shipped studies are {shipped}")
    return path


def read_study(path: Path) -> Study:
    with reading(path):
        try:
            document = tomllib.loads(decode(read_bytes(path, _MOST_BYTES)))
        except InputError:
            raise
        except ValueError as error:
            raise InputError(f"not valid TOML: {error}") from None
        except RecursionError:
            raise InputError("the TOML is nested too deeply") from None
        return study_from(
            document, path.parent, path.stem.encode(errors="backslashreplace").decode()
        )


def study_from(document: Mapping[str, Any], folder: Path = Path(), name: str = "sweep") -> Study:
    """The files that it names are relative to `folder`. Version 2 only added keys to version 1."""
    require_version(document.get("version", VERSION), VERSION)
    source = _source(document, folder)
    for key in document:
        if key not in _KEYS and key in source.settings({}):
            raise InputError(f"{key}: expected under [scenario]")
    _require_known("key", document, _KEYS)
    fixed = _fixed(document, source)
    x, series = (_axis(document, key, source, fixed) for key in ("x", "series"))
    document = {"drops": source.drops, **document}
    for key, expected in _REQUIRED.items():
        if document.get(key) is None:
            raise InputError(f"{key}: missing; expected {expected}")
    assert x is not None
    if series and series.setting == x.setting:
        raise InputError(f"series.setting: expected another setting than x, got {x.setting!r}")
    metrics = _texts("metrics", document.get("metrics", DEFAULT_METRICS))
    with located("metrics"):
        _require_known("metric", metrics, SWEEP_METRICS)
    with located("report"):
        report = convert(document.get("report", {}), Presentation)
    plugins = _texts("plugins", document["plugins"]) if document.get("plugins") else ()
    study = Study(
        name=_text("name", document.get("name", name)),
        source=source,
        scenario=fixed,
        x=x,
        series=series,
        drops=document["drops"],
        solvers=_texts("solvers", document["solvers"]) if "solvers" in document else None,
        plugins=tuple(each if callable(each) else folder / each for each in plugins),
        metrics=metrics,
        settings=_settings(document),
        report=report,
    )
    list(study.points())  # Each point's settings check themselves.
    objective = document.get("objective", study.settings.objective)
    return study.changed(
        objective=objective if callable(objective) else _text("objective", objective)
    )


def _source(document: Mapping[str, Any], folder: Path) -> Source:
    if "generator" in document and "instances" in document:
        raise InputError("generator and instances: expected one of them, or neither")
    if "generator" in document:
        with located("generator"):
            return Generator.named(document["generator"], folder)
    if "instances" in document:
        path = folder / _text("instances", document["instances"])
        with located("instances"):
            return Folder(path)
    return Scenarios(folder)


def _settings(document: Mapping[str, Any]) -> Settings:
    given = {key: document[key] for key in ("seed", "time_limit_s", "threads") if key in document}
    require_number("time_limit_s", given.get("time_limit_s", 1), 1e-6, 1e9)
    if "memory_limit" in document:
        with located("memory_limit"):
            given["memory_limit_mib"] = parse_memory_mib(str(document["memory_limit"]))
    return Settings(**given)


def _require_known(kind: str, names: Iterable[str], known: Iterable[str]) -> None:
    for name in names:
        if name not in known:
            raise unknown(kind, name, known)


def _table(document: Mapping[str, Any], key: str, own: Iterable[str]) -> Mapping[str, Any]:
    table = document.get(key, {})
    if not isinstance(table, Mapping):
        raise InputError(f"{key}: expected a table [{key}], got {shown(table)}")
    for stray in sorted((table.keys() & _KEYS) - set(own)):
        raise InputError(f"{key}.{stray}: expected at the top of the file, before any [table]")
    return table


def _fixed(document: Mapping[str, Any], source: Source) -> dict[str, Any]:
    table = _table(document, "scenario", source.settings({}))
    if not isinstance(source, Generator):
        table = flattened(table)
    with located("scenario"):
        for key in table:
            if not source.takes(key, table):
                raise unknown("key", key, source.settings(table))
    return {key: _value(source, key, value) for key, value in table.items()}


def _axis(
    document: Mapping[str, Any], key: str, source: Source, fixed: Mapping[str, Any]
) -> Axis | None:
    if document.get(key) is None:
        return None
    table = _table(document, key, ())
    with located(key):
        _require_known("key", table, ("setting", "values"))
    setting = _text(f"{key}.setting", table.get("setting"))
    if "." not in setting and not source.takes(setting, fixed):
        raise InputError(f"{key}.setting: {unknown('setting', setting, source.settings(fixed))}")
    if setting in fixed:
        raise InputError(f"scenario.{setting}: it is swept, so expected no value here")
    listed = table.get("values")
    if not _is_list(listed) or not 1 <= len(listed) <= _MOST_VALUES:  # type: ignore[arg-type]
        raise InputError(
            f"{key}.values: expected a list of 1 to {_MOST_VALUES:,} values, got {shown(listed)}"
        )
    values = tuple(_value(source, setting, each) for each in table["values"])
    texts = [value_text(each) for each in values]
    for value, text in zip(values, texts, strict=True):
        if not isinstance(value, bool | int | float | str | None):
            raise InputError(
                f"{key}.values: {setting}: expected a single value, got {shown(value)}"
            )
        if texts.count(text) > 1:
            raise InputError(f"{key}.values: expected different values, got {text} twice")
    return Axis(setting, values)


def _value(source: Source, setting: str, value: Any) -> Any:
    if setting == "tiers" and isinstance(value, Mapping) and isinstance(source, Scenarios):
        return {key: _value(source, setting, each) for key, each in value.items()}
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value + 0.0  # −0.0 and 0.0 are one point.
    is_none = isinstance(value, str) and value.lower() == "none" and source.means_none(setting)
    return None if is_none else value


def _is_list(values: object) -> bool:
    return isinstance(values, list | tuple | range) or np.ndim(values) == 1  # type: ignore[arg-type]


def _text(key: str, value: object) -> str:
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if not isinstance(value, str) or not value.strip():
        got = "nothing" if value is None else shown(value)
        raise InputError(f"{key}: expected a name in quotes, got {got}")
    return value


def _texts(key: str, values: Any) -> tuple[Any, ...]:
    """From Python, a function may stand for a name."""
    values = [values] if isinstance(values, str | os.PathLike) or callable(values) else values
    if not isinstance(values, list | tuple) or not values:
        raise InputError(f"{key}: expected a list of one name or more, got {shown(values)}")
    return tuple(each if callable(each) else _text(key, each) for each in values)
