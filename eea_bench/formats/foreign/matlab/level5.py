"""MAT files of level 5, which `save -v6` and `save -v7` write.

SciPy trusts the sizes and type codes in a file: it unpacks without limit, and a wrong code can
crash the interpreter. So we walk the tags, and NumPy reads the numbers.
"""

import os
import struct
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from eea_bench.formats.files import damaged, require_size
from eea_bench.formats.variable import (
    MAX_CELL_ELEMENTS,
    MAX_FIELD_DEPTH,
    MAX_VARIABLES,
    Entries,
    Variable,
    at_most,
    by_columns,
    sparse_variable,
)
from eea_bench.model.errors import InputError

_MATRIX, _COMPRESSED = 14, 15
_NUMBER_TYPES = dict(zip((1, 2, 3, 4, 5, 6, 7, 9, 12, 13), "bBhHiIfdqQ", strict=True))
_CELL, _STRUCT, _SPARSE, _LAST_NUMERIC = 1, 2, 5, 15
_OTHER_CLASSES = {2: "struct array", 4: "text"}
_COMPLEX_FLAG, _LOGICAL_FLAG = 0x800, 0x200
_HEADER_BYTES, _HEAD_BYTES = 128, 1024

Content = Callable[[int | None], memoryview]
"""The first so many bytes of an array's element after its tag, or all of them."""


@dataclass
class _Reader:
    file: BinaryIO
    order: str
    struct_bytes: int = 0

    def top_level(self) -> Iterator[Content]:
        start, end = _HEADER_BYTES, os.fstat(self.file.fileno()).st_size
        while start < end:
            self.file.seek(start)
            code, size = struct.unpack(f"{self.order}II", self.file.read(8))
            if code not in (_MATRIX, _COMPRESSED) or start + 8 + size > end:
                raise ValueError(f"no whole variable at byte {start}")
            yield partial(self._plain if code == _MATRIX else self._unpacked, start + 8, size)
            start += 8 + size

    def _plain(self, start: int, size: int, most: int | None) -> memoryview:
        require_size(most or size)
        self.file.seek(start)
        return memoryview(self.file.read(min(size, most or size)))

    def _unpacked(self, start: int, size: int, most: int | None) -> memoryview:
        head = zlib.decompressobj().decompress(self._plain(start, size, 1 << 14), 8 + _HEAD_BYTES)
        if most:
            return memoryview(head)[8:]
        (declared,) = struct.unpack_from(f"{self.order}I", head, 4)
        require_size(declared)
        stream = zlib.decompressobj()
        whole = stream.decompress(self._plain(start, size, None), declared + 16)
        if not stream.eof:
            raise ValueError("a compressed variable does not end where it says")
        return memoryview(whole)[8:]

    def elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        at = 0
        while at < len(data):
            code, size = struct.unpack_from(f"{self.order}II", data, at)
            start, step = at + 8, 8 + size + -size % 8
            if code >> 16:  # Up to four bytes share the tag's eight.
                code, size, start, step = code & 0xFFFF, code >> 16, at + 4, 8
            if start + size > min(len(data), at + step):
                raise ValueError("an element is longer than its variable")
            yield code, data[start : start + size]
            at += step

    def variables(self, content: Content, path: tuple[str, ...] = ()) -> Iterator[Variable]:
        """One array, or the fields of a struct. `path` is empty at the top level."""
        (_, flags), (_, sizes), (_, own_name) = islice(self.elements(content(_HEAD_BYTES)), 3)
        (bits,) = struct.unpack_from(f"{self.order}I", flags)
        array_class = bits & 0xFF
        if array_class > _LAST_NUMERIC + 1:  # Tables and strings: the name comes first.
            yield Variable(".".join(path) or _text(sizes), (), "object")
            return
        path = path or (_text(own_name),)
        name, shape = ".".join(path), struct.unpack(f"{self.order}{len(sizes) // 4}I", sizes)
        if _SPARSE <= array_class <= _LAST_NUMERIC:
            real = "logical" if bits & _LOGICAL_FLAG else "real"
            kind = "complex" if bits & _COMPLEX_FLAG else real
            if array_class == _SPARSE and kind != "complex":
                yield sparse_variable(name, shape, kind, partial(self._entries, content))
            elif name:  # The nameless array is MATLAB's own store of objects.
                yield Variable(name, shape, kind, partial(self._dense, content, shape))
        elif array_class == _CELL:
            yield Variable(name, shape, "cell", parts=partial(self._parts, content, path))
        elif array_class == _STRUCT and shape == (1, 1) and len(path) <= MAX_FIELD_DEPTH:
            yield from self._fields(content, path)
        else:
            yield Variable(name, shape, _OTHER_CLASSES.get(array_class, "object"))

    def _fields(self, content: Content, path: tuple[str, ...]) -> Iterator[Variable]:
        data = content(None)
        self.struct_bytes += len(data) if len(path) == 1 else 0
        require_size(self.struct_bytes)
        parts = islice(self.elements(data), 3, None)
        (length,), names = struct.unpack(f"{self.order}I", next(parts)[1]), next(parts)[1]
        for index, (_, field) in enumerate(islice(parts, MAX_VARIABLES)):
            name = _text(names[index * length : (index + 1) * length])
            if len(field):
                yield from self.variables(partial(_start_of, field), (*path, name))

    def _parts(self, content: Content, path: tuple[str, ...]) -> list[Variable]:
        empty = Variable(".".join(path), (0, 0), "empty")
        with damaged("MAT file"):
            found = (
                next(self.variables(partial(_start_of, part), path), empty) if len(part) else empty
                for _, part in islice(self.elements(content(None)), 3, None)
            )
            return at_most(found, MAX_CELL_ELEMENTS)

    def _data(self, content: Content) -> list[tuple[int, memoryview]]:
        """An array's flags, its sizes, its name, and its pieces of numbers."""
        pieces = list(islice(self.elements(content(None)), 8))
        if not all(code in _NUMBER_TYPES for code, _ in pieces[3:]):
            raise ValueError("an array's data is not numeric")
        return pieces

    def _numbers(self, code: int, data: memoryview) -> NDArray[Any]:
        stored = np.frombuffer(data, self.order + _NUMBER_TYPES[code])
        return stored.astype(_NUMBER_TYPES[code], copy=False)

    def _entries(self, content: Content) -> Entries:
        with damaged("MAT file"):
            rows, starts, (code, data) = self._data(content)[3:]
            indices = self._numbers(*rows), self._numbers(*starts)
            # MATLAB writes a byte for each true value, and calls them doubles.
            values = self._numbers(2 if len(data) == indices[1][-1] else code, data)
            return by_columns(values, *indices)

    def _dense(self, content: Content, shape: tuple[int, ...]) -> NDArray[Any]:
        with damaged("MAT file"):
            (_, flags), _, _, *pieces = self._data(content)
            (bits,) = struct.unpack_from(f"{self.order}I", flags)
            if bits & 0xFF == _SPARSE:
                raise InputError("expected real numbers, but these are complex")
            if bits & _LOGICAL_FLAG and len(pieces) == 3:  # Octave's sparse logical matrices.
                return sparse_variable("", shape, "", partial(self._entries, content)).read()
            if len(pieces) != 1 + bool(bits & _COMPLEX_FLAG):
                raise ValueError("an array's data is not numeric")
            real, *imaginary = (self._numbers(*each).reshape(shape, order="F") for each in pieces)
            return real + 1j * imaginary[0] if imaginary else real


def level5_variables(file: BinaryIO) -> list[Variable]:
    reader = _Reader(file, "<" if file.read(_HEADER_BYTES).endswith(b"IM") else ">")
    with damaged("MAT file"):
        return at_most(each for content in reader.top_level() for each in reader.variables(content))


def _start_of(data: memoryview, most: int | None) -> memoryview:
    return data[:most]


def _text(data: memoryview) -> str:
    return bytes(data[:256]).partition(b"\0")[0].decode(errors="replace")
