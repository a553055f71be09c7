"""Where the tests find the checkout, and the published files that are not part of it."""

import json
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"


def shared(relative):
    """A file of the folder beside the checkout. The test skips where it is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"the outside file {relative} is not on this machine")
    return path


def reference_instance(name):
    return shared(f"reference/instances/{name}")


def reference_optima(name):
    return json.loads(shared("reference/optima.json").read_text())[name]


def _reference_names():
    optima = SHARED / "reference/optima.json"
    return list(json.loads(optima.read_text())) if optima.exists() else ["tiny.json"]


REFERENCE_NAMES = _reference_names()


def general_references(pattern):
    """Each matching instance of version 2 with an objective and its optimum, None if infeasible."""
    folder = SHARED / "reference/general"
    if not folder.exists():
        absent = pytest.mark.skip(reason="the outside references are not on this machine")
        return [pytest.param(None, None, None, marks=absent)]
    optima = json.loads((folder / "optima.json").read_text())
    return [
        pytest.param(path, objective, known and known["value"], id=f"{path.name}-{objective}")
        for path in sorted(folder.glob(pattern))
        for objective, known in optima[path.name].items()
    ]
