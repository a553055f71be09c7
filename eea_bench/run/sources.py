"""What a run has read of the user's files, and whether those are still the same."""

import hashlib
import json
import os
import stat
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from eea_bench.formats.shipped import shipped_folder

Sources = Mapping[str, str]
"""A digest for each `kind:name`. A relative name is seen from the command's working folder."""

FILE = "file"
SHIPPED = "shipped"
LISTING = "listing"
UNSEEN = "unseen"
"""Names a library or a program that may have read files without Python's knowledge."""

ABSENT = "absent"
CHANGING = "changed while it ran"

# File systems keep times this coarsely, so a younger file may change and keep its time.
_SETTLED_AFTER_S = 2.0

_digests: dict[Path | str, tuple[object, str]] = {}


def text_digest(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()[:24]


def file_digest(path: Path | str) -> str:
    try:
        found = os.stat(path)  # noqa: PTH116 (pathlib would add a millisecond to a call)
        if not stat.S_ISREG(found.st_mode):
            return "no plain file"
        stamp = found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns
        if (known := _digests.get(path)) and known[0] == stamp:
            return known[1]
        settled = time.time() - found.st_mtime > _SETTLED_AFTER_S
        with Path(path).open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()[:24]
    except (OSError, ValueError):
        return ABSENT
    if settled:
        _digests[path] = stamp, digest
    return digest


def listing_digest(folder: Path | str) -> str:
    with suppress(OSError):
        names = sorted(each.name for each in Path(folder).iterdir() if each.name != "__pycache__")
        return text_digest(ascii(names).encode())
    return ABSENT


def sources_key(sources: Sources) -> str:
    return text_digest(json.dumps(dict(sources), sort_keys=True).encode())


def named(sources: Sources, *kinds: str) -> list[str]:
    parts = (each.partition(":") for each in sources)
    return [name for kind, _, name in parts if kind in kinds]


def changed(sources: Sources) -> list[str]:
    """The names of those that are no longer as the run found them."""
    folders = {FILE: "", LISTING: "", SHIPPED: f"{shipped_folder('solvers')}/"}
    found = []
    for source, digest in sources.items():
        kind, _, name = source.partition(":")
        now = listing_digest if kind == LISTING else file_digest
        if kind != UNSEEN and (kind not in folders or now(folders[kind] + name) != digest):
            found.append(name)
    return found
