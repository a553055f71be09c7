"""What a worker prints, kept to a bounded size."""

import os
from pathlib import Path

_KEPT_BYTES = 500_000


class Output:
    """A file that a worker appends to. Of a flood, the start and the end are kept."""

    def __init__(self, path: Path) -> None:
        self.file = path.open("a+b", buffering=0)
        self._start = b""
        self._end = b""
        self._left_out = 0

    def trim(self) -> None:
        if self._size() > 4 * _KEPT_BYTES:
            self._drain()

    def take(self) -> str:
        """All that was printed since the last call."""
        self._drain()
        cut = f"\n[{self._left_out:,} bytes left out]\n".encode() if self._left_out else b""
        text = (self._start + cut + self._end.replace(b"\0", b"")).decode(errors="replace")
        self._start, self._end, self._left_out = b"", b"", 0
        return text

    def close(self) -> None:
        self.file.close()

    def _size(self) -> int:
        return os.fstat(self.file.fileno()).st_size

    def _drain(self) -> None:
        size = self._size()
        if size == 0:
            return
        # The worker's writes move the shared offset, so read through a handle of our own.
        with Path(self.file.name).open("rb") as reader:
            self._start += reader.read(min(size, _KEPT_BYTES - len(self._start)))
            rest = size - reader.tell()
            reader.seek(size - min(rest, _KEPT_BYTES))
            end = (self._end + reader.read(min(rest, _KEPT_BYTES)))[-_KEPT_BYTES:]
        self._left_out += len(self._end) + rest - len(end)
        self._end = end
        # On Windows a child does not inherit the append mode, and would go on at its old offset.
        self.file.seek(0)
        self.file.truncate(0)
