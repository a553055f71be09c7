"""Octave's own text format, which its `save` writes unless told otherwise."""

import math
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eea_bench.formats.files import damaged
from eea_bench.formats.text import decode, marked_encoding
from eea_bench.formats.variable import MAX_FIELD_DEPTH, Entries, Variable, at_most, sparse_variable

_WHAT = "Octave text file"
_START = re.compile(rb"^[#%] name: (.*?)\r?\n[#%] type: (?:global )?(.*?)\r?$", re.MULTILINE)
_SIZE = re.compile(rb"\s*[#%] (?:ndims: \d+\s+([\d ]+)|(\w+): (\d+))")
_NUMERIC = re.compile(r"(float |sparse |u?int\d+ )?(bool |complex )?(scalar|matrix|bool)")


def is_octave_text(head: str) -> bool:
    return bool(_START.search(head.encode()))


def octave_variables(data: bytes) -> list[Variable]:
    with damaged(_WHAT):
        blocks = _blocks(decode(data).encode() if marked_encoding(data) else data)
        return at_most(each for block in blocks for each in _variables(block, blocks, ()))


Block = tuple[str, str, memoryview]
"""A name, a type and the text up to the next name. A cell's or a struct's members follow it."""


def _blocks(data: bytes) -> Iterator[Block]:
    start = _START.search(data)
    while start:
        following = _START.search(data, start.end())
        name, kind = (each.decode(errors="replace").strip() for each in start.groups())
        yield name, kind, memoryview(data)[start.end() : following.start() if following else None]
        start = following


def _variables(block: Block, rest: Iterator[Block], path: tuple[str, ...]) -> Iterator[Variable]:
    own_name, kind, text = block
    path = (*path, own_name)
    sizes: dict[bytes, Any] = {}
    while found := _SIZE.match(text):
        sizes[found[2] or b"ndims"] = int(found[3]) if found[2] else found[1].split()
        text = text[found.end() :]
    plain = sizes.get(b"rows", 1), sizes.get(b"columns", 1)
    name, shape = ".".join(path), tuple(map(int, sizes.get(b"ndims", plain)))
    numbers = "complex" if "complex" in kind else "logical" if "bool" in kind else "real"
    if kind in ("cell", "struct", "scalar struct", "class"):
        count = math.prod(shape) if kind == "cell" else sizes[b"length"]
        members = [list(_variables(each, rest, path)) for each in islice(rest, count)]
        if len(members) < count:
            raise ValueError(f"{name} lacks some of its members")
        if kind == "scalar struct" and len(path) <= MAX_FIELD_DEPTH:
            yield from (each for member in members for each in member)
        elif kind == "cell":
            parts = [each[0] if each else Variable(name, (), "struct") for each in members]
            yield Variable(name, shape, "cell", parts=lambda: parts)
        else:
            yield Variable(name, shape, "struct array")
    elif not _NUMERIC.fullmatch(kind):
        yield Variable(name, (), "text" if "string" in kind else kind)
    elif kind.startswith("sparse"):
        yield sparse_variable(name, shape, numbers, partial(_entries, text, sizes[b"nnz"]))
    else:
        order = "F" if b"ndims" in sizes else "C"
        yield Variable(name, shape, numbers, partial(_array, text, shape, order, "float" in kind))


def _array(text: memoryview, shape: tuple[int, ...], order: Any, single: bool) -> NDArray[Any]:
    with damaged(_WHAT):
        numbers = np.fromstring(bytes(text).replace(b"NA", b"NaN").strip(), sep=" ")
        return numbers.reshape(shape, order=order).astype("f" if single else "d", copy=False)


def _entries(text: memoryview, count: int) -> Entries:
    rows, columns, values = _array(text, (count, 3), "C", single=False).T
    return rows.astype(np.int64) - 1, columns.astype(np.int64) - 1, values
