"""The decorators of the kernels here, and their cache."""

import hashlib
import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs
from numba.core.caching import FunctionCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

F = TypeVar("F", bound=Callable[..., Any])

# Kernels hold no infinities, so that sums and maxima may be vectorised. This stands in.
HUGE = 1e200

# No kernel allocates, so reference counting (`_nrt`), most of a small call's cost, can go.
_OPTIONS = {"fastmath": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

_SOLVERS = Path(__file__).parents[1]


@cache
def _cache_folder(package: str) -> Path:
    """Numba notices an edit only in a kernel's own file, so this is named after all of them."""
    texts = [path.read_bytes() for path in sorted((_SOLVERS / package).rglob("*.py"))]
    compiled = [text for text in texts if re.search(rb"@kernel|@inner|NamedTuple", text)]
    name = hashlib.sha256(b"".join([Path(__file__).read_bytes(), *compiled])).hexdigest()[:16]
    # A worker points NUMBA_CACHE_DIR elsewhere, and passes the user's choice on in the first.
    chosen = os.environ.get("EEA_BENCH_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen or platformdirs.user_cache_path("eea-bench"), "kernels", name)


class _ForgivingCache(FunctionCache):
    """A damaged file or a full disk costs a compilation, and nothing more."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba's own method first loads all that a compilation needs, which takes half a second.
        try:
            return self._load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)


def kernel(function: F) -> F:
    """Compile on first use, and keep the result wherever there is a place to write it."""
    compiled = numba.njit(function, nogil=True, **_OPTIONS)
    package = Path(function.__code__.co_filename).relative_to(_SOLVERS).parts[0]
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_cache_folder(package))
    try:
        with suppress(RuntimeError):
            if not numba.config.DISABLE_JIT:
                compiled._cache = _ForgivingCache(function)
    finally:
        numba.config.CACHE_DIR = usual
    return compiled


class _Unfinished(JITCodeLibrary):
    """A piece is only ever inlined, so optimising it and making its machine code is wasted."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # Keeps the copy that callers inline.
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"
        super()._finalize_final_module()


class _PieceCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, _: Any, *others: Any) -> None:
        super().__init__(typing, target, _Unfinished(target.codegen(), "piece"), *others)


def inner(function: F) -> F:
    """A piece of a kernel. Python cannot call it, which halves the time to compile."""
    return numba.njit(
        function,
        forceinline=True,
        no_cpython_wrapper=True,
        pipeline_class=_PieceCompiler,
        **_OPTIONS,
    )


@inner
def positive_part(value: float) -> float:
    return value if value > 0 else 0.0
