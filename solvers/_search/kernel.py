"""The decorators of the kernels here."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs

from .._links import Floats

F = TypeVar("F", bound=Callable[..., Any])

# Kernels hold no infinities, so that sums and maxima may be vectorised. This stands in.
HUGE = 1e200

# Numba notices an edit only in a kernel's own file, so the cache is named after all of them.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
_CACHE = (
    platformdirs.user_cache_path("eea-bench")
    / "kernels"
    / hashlib.sha256(_SOURCES).hexdigest()[:16]
)


# No kernel allocates, so reference counting (`_nrt`), most of a small call's cost, can go.
_OPTIONS = {"fastmath": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile on first use, and keep the result wherever there is a place to write it."""
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_CACHE)
    try:
        return numba.njit(function, cache=True, **_OPTIONS)
    except RuntimeError:
        return numba.njit(function, **_OPTIONS)
    finally:
        numba.config.CACHE_DIR = usual


def inner(function: F) -> F:
    """A piece of a kernel. Python cannot call it, which halves the time to compile."""
    return numba.njit(function, forceinline=True, no_cpython_wrapper=True, **_OPTIONS)


@inner
def sum_of(values: Floats) -> float:
    """Numba's own reductions need the reference counting that kernels do without."""
    total = 0.0
    for i in range(values.size):
        total += values[i]
    return total


@inner
def positive_part(value: float) -> float:
    return value if value > 0 else 0.0
