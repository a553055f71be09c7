"""Make instances from your own channels or rates: tables, arrays, radio maps or ray traces."""

import logging
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from itertools import islice
from pathlib import Path

from eea_bench.cli import import_options
from eea_bench.cli.printing import print_fields
from eea_bench.formats.files import replacing_together, require_distinct
from eea_bench.formats.importing.channels import Channels, in_the_file, read_channels
from eea_bench.formats.importing.guessing.findings import Changes, Findings
from eea_bench.formats.importing.guessing.review import review
from eea_bench.formats.importing.request import Request
from eea_bench.formats.importing.summary import Summary
from eea_bench.formats.instance_file import (
    BINARY_ENDING,
    ENDINGS,
    instance_stem,
    name_from,
    write_instance,
)
from eea_bench.formats.locate import is_folder_name
from eea_bench.formats.text import printable
from eea_bench.model.errors import InputError, located
from eea_bench.model.network.instance import describe_outage_policy

logger = logging.getLogger(__name__)

_MOST_TRIED, _MOST_OFFERED, _MOST_DROPS_TRIED, _MOST_REFINEMENTS = 8, 5, 20, 2
_LARGE_FILE_BYTES = 1 << 24

Command = tuple[str, ...]
"""The words after `import`."""


def configure(parser: ArgumentParser) -> None:
    import_options.add_import_options(parser)


def run(arguments: Namespace) -> int:
    if instance_stem(arguments.out) is None and not is_folder_name(arguments.out):
        raise InputError(f"{arguments.out}: name a folder, or end it in {' or '.join(ENDINGS)}")
    request = import_options.request_from(arguments)
    with _silently():
        findings = review(request)
    try:
        if findings.faults:
            raise InputError(f"{request.files[0]}: {'. Also, '.join(findings.faults)}")
        _import(request, arguments.out)
    except InputError as error:
        if not findings.readings:
            raise
        print(f"error: {printable(str(error))}", file=sys.stderr)
        _offer(findings.readings, arguments, request, refused=bool(findings.faults))
        return 2
    sys.stdout.flush()
    for doubt in findings.doubts:
        logger.warning("%s: %s", request.files[0], doubt)
    _offer(findings.readings, arguments, request, refused=False)
    return 0


def _import(request: Request, out: Path) -> None:
    channels = read_channels(request)
    paths, summary, written = _output_paths(channels, out), Summary(channels), []
    with replacing_together() as scratch_for, in_the_file(request):
        for drop, path in enumerate(paths):
            with located(path.stem) if len(paths) > 1 else nullcontext():
                whole = channels.whole(name_from(instance_stem(path) or path.name), drop)
                summary.add(whole)
                instance = channels.finished(whole)
            del whole
            write_instance(instance, scratch_for(path))
            size = f"{instance.station_count} stations × {instance.user_count} users"
            size += f", sparse with {instance.sparse.user.size:,} links" if instance.sparse else ""
            written.append(f"{path}: {size}; {describe_outage_policy(instance)}")
    print_fields(
        ("" if at else name, line)
        for name, lines in (*summary.fields().items(), ("wrote", written))
        for at, line in enumerate(lines)
    )
    sys.stdout.flush()
    summary.warn()
    found = set(filter(instance_stem, out.iterdir())) if out.is_dir() else set()
    if others := sorted(found - set(paths)):
        logger.warning("%s holds %d other instance files, such as %s", out, len(others), others[0])


def _output_paths(channels: Channels, out: Path) -> list[Path]:
    request, drops = channels.request, channels.drops
    if instance_stem(out) is None:
        stem = Path(request.files[0].name.removesuffix(".gz")).stem.lstrip(".")
        numbers = [f"-{drop:0{len(str(drops))}}" * (drops > 1) for drop in range(1, drops + 1)]
        ending = BINARY_ENDING if channels.places else ".json"
        paths = [out / f"{stem}{number}{ending}" for number in numbers]
    elif drops > 1:
        raise InputError(
            f"{request.files[0]}: has a third axis, of length {drops}. If it holds drops, --out "
            "must name a folder; if antennas or subcarriers, average over it in linear power"
        )
    else:
        paths = [out]
    for path in paths:
        require_distinct(path, *request.files, *filter(None, [request.stations]))
    return paths


def _offer(
    readings: Sequence[Changes], arguments: Namespace, request: Request, refused: bool
) -> None:
    """A whole command for each reading that a dry run bears out."""
    if not readings:
        return
    is_large = (
        sum(file.stat().st_size for file in request.files if file.exists()) > _LARGE_FILE_BYTES
    )
    seen = {tuple(_command(arguments, {}))}
    obstacles: list[str] = []
    commands = (
        words
        for changes in readings[:_MOST_TRIED]
        for words in _borne_out(arguments, changes, seen, obstacles)
    )
    offered = list(islice(commands, 2 if is_large else _MOST_OFFERED))
    for words in offered:
        print("try: eea-bench import", import_options.pasteable(list(words)), file=sys.stderr)
    if obstacles and not offered and refused:
        print(f"error: read in the likeliest way: {printable(obstacles[0])}", file=sys.stderr)


def _borne_out(
    arguments: Namespace,
    changes: Changes,
    seen: set[Command],
    obstacles: list[str],
    depth: int = _MOST_REFINEMENTS,
) -> Iterator[Command]:
    """A reading's command, with those that its own review would propose. Nothing is written."""
    words = tuple(_command(arguments, changes))
    if words in seen:
        return
    seen.add(words)
    findings = Findings()
    try:
        if any(printable(word) != word for word in words):
            raise InputError("a name cannot be printed as it is")
        trial = import_options.parsed(list(words))
        with _silently():
            findings = review(request := import_options.request_from(trial))
            _dry_run(request, findings, trial.out)
        own = [words]
    except InputError as error:
        own = []
        obstacles += [str(error)] * ("files" not in changes)
    if findings.may_stand:
        yield from own
    if depth and (findings.doubts or findings.faults):
        for more in [each for each in findings.readings if "files" not in each][:2]:
            yield from _borne_out(arguments, changes | more, seen, obstacles, depth - 1)
    if not findings.may_stand:
        yield from own


def _command(arguments: Namespace, changes: Changes) -> list[str]:
    changed = Namespace(**vars(arguments) | changes)
    if changes.get("drops_in") and (stem := instance_stem(changed.out)) is not None:
        changed.out = changed.out.with_name(stem.replace(".", "-") or "drops")
    return import_options.words_for(changed)


def _dry_run(request: Request, findings: Findings, out: Path) -> None:
    if findings.faults:
        raise InputError(findings.faults[0])
    channels = read_channels(request)
    for drop, _ in enumerate(_output_paths(channels, out)[:_MOST_DROPS_TRIED]):
        channels.finished(channels.whole("trial", drop))


@contextmanager
def _silently() -> Iterator[None]:
    logging.disable()
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)
