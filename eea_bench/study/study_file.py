"""Reading a study from TOML. Every mistake is found here, with its key and what was expected."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from eea_bench.formats.documents import require_version
from eea_bench.formats.files import read_bytes, reading
from eea_bench.formats.text import decode
from eea_bench.model.errors import InputError, located, require_number, shown, unknown
from eea_bench.report.analyse.curves import SWEEP_METRICS
from eea_bench.report.load.grid import DEFAULT_METRICS, Axis, Value, value_text
from eea_bench.run.settings import Settings, parse_memory_mib
from eea_bench.scenario.settings import Scenario
from eea_bench.study.study import Study

VERSION = 1
EXAMPLES = Path(__file__).with_name("examples")

_MOST_BYTES = 1 << 20
_MOST_VALUES = 1000
_SETTINGS = [each.name for each in fields(Scenario) if each.metadata]
_REQUIRED = {
    "drops": "the number of drops at each point",
    "solvers": 'a list such as ["bnb", "eea"]',
    "x": "a table [x] with a setting and its values",
}
_KEYS = [
    *_REQUIRED,
    *("version", "name", "scenario", "series", "metrics"),
    *("objective", "seed", "time_limit_s", "memory_limit"),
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
        study = _study(document, path.stem.encode(errors="backslashreplace").decode())
        list(study.points())  # Each point's scenario checks itself.
    return study


def _study(document: dict[str, Any], default_name: str) -> Study:
    require_version(document.get("version", VERSION), VERSION)
    for key in sorted(document.keys() & _SETTINGS):
        raise InputError(f"{key}: expected under [scenario]")
    _require_known("key", document, _KEYS)
    scenario = _table(document, "scenario", _SETTINGS)
    x, series = _axis(document, "x"), _axis(document, "series")
    for key, expected in _REQUIRED.items():
        if key not in document:
            raise InputError(f"{key}: missing; expected {expected}")
    assert x is not None
    if series and series.setting == x.setting:
        raise InputError(f"series.setting: expected another setting than x, got {x.setting!r}")
    for axis in filter(None, (x, series)):
        if axis.setting in scenario:
            raise InputError(f"scenario.{axis.setting}: it is swept, so expected no value here")
    metrics = _texts("metrics", document.get("metrics", list(DEFAULT_METRICS)))
    with located("metrics"):
        _require_known("metric", metrics, SWEEP_METRICS)
    return Study(
        name=_text("name", document.get("name", default_name)),
        scenario={name: _value("scenario", name, value) for name, value in scenario.items()},
        x=x,
        series=series,
        drops=document["drops"],
        solvers=_texts("solvers", document["solvers"]),
        metrics=metrics,
        settings=_settings(document),
    )


def _settings(document: Mapping[str, Any]) -> Settings:
    given = {key: document[key] for key in ("objective", "seed", "time_limit_s") if key in document}
    require_number("time_limit_s", given.get("time_limit_s", 1), 1e-6, 1e9)
    if "memory_limit" in document:
        with located("memory_limit"):
            given["memory_limit_mib"] = parse_memory_mib(str(document["memory_limit"]))
    return Settings(**given)


def _require_known(kind: str, names: Iterable[str], known: Iterable[str]) -> None:
    for name in names:
        if name not in known:
            raise unknown(kind, name, known)


def _table(document: Mapping[str, Any], key: str, known: list[str]) -> dict[str, Any]:
    table = document.get(key, {})
    if not isinstance(table, dict):
        raise InputError(f"{key}: expected a table [{key}], got {shown(table)}")
    for stray in sorted(table.keys() & _KEYS):
        raise InputError(f"{key}.{stray}: expected at the top of the file, before any [table]")
    with located(key):
        _require_known("key", table, known)
    return table


def _axis(document: Mapping[str, Any], key: str) -> Axis | None:
    if key not in document:
        return None
    table = _table(document, key, ["setting", "values"])
    setting = _text(f"{key}.setting", table.get("setting"))
    with located(f"{key}.setting"):
        _require_known("setting", [setting], _SETTINGS)
    listed = table.get("values")
    if not isinstance(listed, list) or not 1 <= len(listed) <= _MOST_VALUES:
        raise InputError(
            f"{key}.values: expected a list of 1 to {_MOST_VALUES:,} values, got {shown(listed)}"
        )
    values = tuple(_value(f"{key}.values", setting, each) for each in listed)
    texts = [value_text(each) for each in values]
    for text in texts:
        if texts.count(text) > 1:
            raise InputError(f"{key}.values: expected different values, got {text} twice")
    return Axis(setting, values)


def _value(key: str, setting: str, value: object) -> Value:
    """TOML has no null, so it is written "none"."""
    if key == "scenario" and setting in ("min_rate", "class_shares") and isinstance(value, list):
        return tuple(value)  # type: ignore[return-value]
    if not isinstance(value, bool | int | float | str):
        raise InputError(f"{key}: {setting}: expected a single value, got {shown(value)}")
    if isinstance(value, float):
        return value + 0.0  # −0.0 and 0.0 are one point.
    return None if str(value).lower() == "none" else value


def _text(key: str, value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        got = "nothing" if value is None else shown(value)
        raise InputError(f"{key}: expected a name in quotes, got {got}")
    return value


def _texts(key: str, values: object) -> tuple[str, ...]:
    values = [values] if isinstance(values, str) else values
    if not isinstance(values, list) or not values:
        raise InputError(f"{key}: expected a list of one name or more, got {shown(values)}")
    return tuple(_text(key, each) for each in values)
