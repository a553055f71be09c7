"""Where a worker keeps what Numba has compiled for the user's solver."""

import os
import shutil
import sys
import traceback
from pathlib import Path

import platformdirs

from eea_bench.formats.text import slug

BASE = "EEA_BENCH_CACHE"
"""Tells a worker, and the built-in kernels, of the folder that holds every cache."""
EARLY = "EEA_BENCH_IMPORT_NUMBA"


def cache_base() -> Path:
    chosen = os.environ.get(BASE) or os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen).absolute() if chosen else platformdirs.user_cache_path("eea-bench")


def usage_note(solver: str) -> Path:
    """This file exists if a built-in solver has used Numba, which is then imported early."""
    return cache_base() / "users" / slug(solver)


def use_cache(name: str) -> None:
    folder = str(cache_base() / "numba" / name)
    if config := sys.modules.get("numba.core.config"):
        config.CACHE_DIR = folder  # type: ignore[attr-defined]
    else:
        os.environ["NUMBA_CACHE_DIR"] = folder


def clear_if_damaged(error: BaseException) -> bool:
    """An empty or cut file in Numba's cache would fail every later run in the same way."""
    for frame, _ in traceback.walk_tb(error.__traceback__):
        if frame.f_globals.get("__name__") == "numba.core.caching":
            folder = getattr(frame.f_locals.get("self"), "_cache_path", None)
            if folder and Path(folder).is_relative_to(cache_base() / "numba"):
                shutil.rmtree(folder, ignore_errors=True)
                return True
    return False
