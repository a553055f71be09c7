"""The machine and the library versions, as a record states them."""

import os
import platform
import re
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import psutil

from eea_bench.model.version import __version__
from eea_bench.run.record import Environment

_LIBRARIES = ("numpy", "scipy", "numba", "pyomo", "highspy", "cvxpy", "clarabel")


@cache
def this_environment() -> Environment:
    versions = {"eea-bench": __version__, "python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[library] = version(library)
    return Environment(
        cpu=_cpu(),
        cores=os.cpu_count() or 1,
        memory_gib=round(psutil.virtual_memory().total / 2**30, 1),
        system=f"{platform.system()} {platform.machine()}",
        versions=versions,
    )


def _cpu() -> str:
    with suppress(OSError):
        if model := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            return model[1]
    return platform.processor() or platform.machine()
