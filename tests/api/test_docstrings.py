"""Every public function's docstring explains each of its arguments."""

import inspect
import re
from types import FunctionType, MethodType, ModuleType

import pytest

import eea_bench


def functions_of(owner, path):
    """The public functions of a module or a class, and of the public ones inside it."""
    names = getattr(owner, "__all__", None) or [n for n in vars(owner) if not n.startswith("_")]
    for name in names:
        member = getattr(owner, name, None)
        if isinstance(member, ModuleType | type):
            if owner is eea_bench:
                yield from functions_of(member, f"{path}.{name}")
        elif isinstance(member, FunctionType | MethodType) and member.__name__ != "<lambda>":
            yield f"{path}.{name}", member


PUBLIC = dict(functions_of(eea_bench, "eea_bench"))


def test_methods_and_the_functions_of_public_modules_are_found():
    assert {"eea_bench.solve", "eea_bench.Instance.from_rates", "eea_bench.plot.gaps"} <= {*PUBLIC}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_names_each_argument(name):
    text = inspect.getdoc(PUBLIC[name]) or ""
    arguments = [each for each in inspect.signature(PUBLIC[name]).parameters if each != "self"]
    # In backticks, or at the start of a line under "Args:".
    explained = re.findall(r"`\**(\w+)", text) + re.findall(r"^ +\**(\w+): ", text, re.MULTILINE)
    assert [each for each in arguments if each not in explained] == []
