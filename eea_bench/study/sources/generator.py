"""The drops of the user's own simulator: `make(rng, **settings)`, which returns an Instance."""

import inspect
import pickle
import random
import shutil
import sys
import tempfile
import time
import traceback
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from copy import deepcopy
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from eea_bench.model.errors import InputError, shown, unknown
from eea_bench.model.network.instance import Instance
from eea_bench.registry.discovery import user_module
from eea_bench.study.sources.source import Given, MakeDrop, Source, listing

SLOW_S = 0.05
"""A drop that takes longer to make is kept on disk until its runs need it."""


class Generator(Source):
    def __init__(self, make: Callable[..., Instance], name: str) -> None:
        self._make, self._name = make, name
        try:
            self._signature = inspect.signature(make)
            self._signature.bind_partial("rng")
        except (TypeError, ValueError):
            raise InputError(f"{name}: expected a function such as make(rng, **settings)") from None
        arguments = list(self._signature.parameters.values())[1:]
        self._takes_any = any(each.kind == each.VAR_KEYWORD for each in arguments)
        by_name = inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY
        self._keywords = {each.name: each for each in arguments if each.kind in by_name}
        self._kept: dict[tuple[int, str], Path] = {}
        self._is_repeatable = False

    @classmethod
    def named(cls, text: object, folder: Path) -> "Generator":
        """From `mine.py:make`, or from the function itself."""
        if callable(text):
            return cls(text, getattr(text, "__name__", "generator"))
        file, _, name = str(text).rpartition(":")
        if not isinstance(text, str) or not file or not name.isidentifier():
            raise InputError(
                f'expected a file and a function, as "mine.py:make", got {shown(text)}'
            )
        with redirect_stdout(sys.stderr):
            members = vars(user_module(folder / file))
        if name not in members:
            functions = [key for key, value in members.items() if inspect.isfunction(value)]
            raise InputError(f"{file}: {unknown('function', name, functions)}")
        return cls(members[name], f"{Path(file).name}:{name}")

    def settings(self, fixed: Given) -> list[str]:
        return list(self._keywords)

    def takes(self, setting: str, fixed: Given) -> bool:
        return setting in self._keywords or (self._takes_any and "." not in setting)

    def means_none(self, setting: str) -> bool:
        """To a keyword that takes text, "none" is a word like any other."""
        keyword = self._keywords.get(setting)
        if keyword and (isinstance(keyword.default, str) or keyword.annotation in (str, "str")):
            return False
        return super().means_none(setting)

    def maker(self, given: Given) -> MakeDrop:
        try:
            self._signature.bind("rng", **given)
        except TypeError as error:
            raise InputError(f"{self._name}: {error}") from None
        return partial(self._drop, given)

    def filled_in(self, given: Given) -> dict[str, Any]:
        defaults = {name: each.default for name, each in self._keywords.items()}
        return {
            name: value if isinstance(value, bool | int | float | str | None) else _words(value)
            for name, value in (defaults | dict(given)).items()
        }

    def description(self, fixed: Given, points: Sequence[Given]) -> str:
        settings = self.filled_in({**fixed, **points[0]})
        used = listing({k: v for k, v in settings.items() if k not in points[0]}, points)
        function = self._make.func if isinstance(self._make, partial) else self._make
        summary = " ".join((inspect.getdoc(function) or "").partition("\n\n")[0].split())
        made = f"The networks were made by our own simulator ({self._name})"
        return f"{made}{f', with {used}' * bool(used)}. {summary}".strip()

    def _drop(self, given: Given, seed: int, drop: int, name: str) -> Instance:
        if (seed, name) in self._kept:
            kept: Instance = pickle.loads(self._kept[seed, name].read_bytes())
            return kept
        start = time.perf_counter()
        instance = replace(self._call(given, seed, drop), name=name)
        if time.perf_counter() - start > SLOW_S:
            self._kept[seed, name] = path = self._spool / str(len(self._kept))
            path.write_bytes(pickle.dumps(instance))
        if not self._is_repeatable and self._call(given, seed, drop).digest != instance.digest:
            raise InputError(
                f"{self._name} gave two different networks for one seed, so points could be "
                "neither compared nor resumed; draw every random number from its first argument"
            )
        self._is_repeatable = True
        return instance

    def _call(self, given: Given, seed: int, drop: int) -> Instance:
        entropy = np.random.SeedSequence(seed, spawn_key=(drop,))
        try:
            with _seeding_the_globals(entropy), redirect_stdout(sys.stderr):
                made = self._make(np.random.default_rng(entropy), **deepcopy(dict(given)))
        except (Exception, SystemExit) as error:
            raise InputError(f"{self._name} failed{_place(error)}: {_cause(error)}") from None
        if not isinstance(made, Instance):
            raise InputError(
                f"{self._name} returned {type(made).__name__}, not an Instance; "
                "Instance.from_rates and Instance.from_gains make one from a matrix"
            )
        return made

    @cached_property
    def _spool(self) -> Path:
        folder = tempfile.mkdtemp(prefix="eea-bench-drops-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        return Path(folder)


@contextmanager
def _seeding_the_globals(entropy: np.random.SeedSequence) -> Iterator[None]:
    """Many simulators draw from `np.random` or `random` itself."""
    before = np.random.get_state(), random.getstate()  # noqa: NPY002
    np.random.seed(entropy.generate_state(4))  # noqa: NPY002
    random.seed(entropy.generate_state(8)[4:].tobytes())
    try:
        yield
    finally:
        np.random.set_state(before[0])  # noqa: NPY002
        random.setstate(before[1])


def _words(value: object) -> str:
    """The same in every process, which the address in an object's usual text is not."""
    is_data = isinstance(value, list | tuple | dict | np.ndarray | np.generic | Path)
    return str(value) if is_data else getattr(value, "__name__", type(value).__name__)


def _place(error: BaseException) -> str:
    """The last line reached in the generator's own file."""
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    return f" at line {own[-1].lineno}" if own else ""


def _cause(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
