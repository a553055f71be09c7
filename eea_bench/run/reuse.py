"""Which stored runs may stand for new ones."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import cache

from eea_bench.model.errors import unknown
from eea_bench.registry.objective import PluginObjective
from eea_bench.registry.registered import Configured
from eea_bench.run import sources
from eea_bench.run.plan import Planned, PlannedSolver
from eea_bench.run.record import Record
from eea_bench.run.records_file import full_key
from eea_bench.run.settings import ProofChecks

logger = logging.getLogger(__name__)

_MOST_NAMED = 4


def labels_meant(names: Iterable[str], solvers: Iterable[PlannedSolver]) -> set[str]:
    """A name without parameters stands for all of that solver's rows."""
    labels, meant = [each.label for each in solvers], set()
    for name in names:
        found = {label for label in labels if name in (label, label.partition("[")[0].strip())}
        if not found:
            raise unknown("solver to rerun", name, labels)
        meant |= found
    return meant


class Reuse:
    """A record's key has vouched for all that was known before its run. This checks the rest."""

    def __init__(self, known: Mapping[str, sources.Sources], check_proofs: ProofChecks) -> None:
        self._known, self._check_proofs = known, check_proofs
        self._changed = cache(lambda key: sources.changed(known[key]))
        self._stale: dict[str, tuple[str, list[str]]] = {}
        """For a run's key, its solver's label and what has changed."""
        self._own: dict[str, tuple[str, str]] = {}
        """For the full key of a run that depends on the user's code, the label and the sources."""

    def allows(self, record: Record, run: Planned) -> bool:
        own_goal, solver = isinstance(run.checked.goal, PluginObjective), run.solver
        if not record.reusable or self._lacks_check(record):
            return False
        if record.sources is None:  # No worker ran, so nobody saw what the objective reads.
            return not own_goal or record.status == "infeasible"
        if record.sources not in self._known:
            return False
        if changed := self._changed(record.sources):
            self._stale[record.key] = solver.label, changed
            return False
        shipped = isinstance(solver, Configured) and solver.solver.code.shipped
        if own_goal or not shipped or sources.named(self._known[record.sources], sources.UNSEEN):
            self._own[full_key(record)] = solver.label, record.sources
        return True

    def _lacks_check(self, record: Record) -> bool:
        due = {"never": (), "auto": ("not-asked",), "always": ("not-asked", "too-costly")}
        return record.proof_skipped in due[self._check_proofs]

    def explain(self, reused: Mapping[str, str], announce: Callable[[str], None]) -> None:
        """Say why runs are repeated, and what could not be checked of those that are not."""
        reasons: defaultdict[str, list[str]] = defaultdict(list)
        stale: defaultdict[str, set[str]] = defaultdict(set)
        own: defaultdict[str, set[str]] = defaultdict(set)
        for label, changed in (found for key, found in self._stale.items() if key not in reused):
            stale[label].update(changed)
        for label, key in (self._own[each] for each in reused.values() if each in self._own):
            own[label].add(key)
        for label, names in stale.items():
            reasons[f"to run again, after a change to {_few(names)}"].append(label)
        for label, keys in own.items():
            every = (source for key in keys for source in self._known[key].items())
            read = {name: digest for name, digest in every if digest != sources.ABSENT}
            files = _few(sources.named(read, sources.FILE, sources.LISTING)) or "its code"
            if unseen := _few(sources.named(read, sources.UNSEEN)):
                logger.warning(
                    "%s: reused unverified, since %s may read files that the suite cannot see. "
                    "If one has changed, add --rerun %s",
                    *(label, unseen, label.partition("[")[0]),
                )
            else:
                reasons[
                    f"reused, with no change to {files}. Anything else, such as an environment "
                    "variable, is unverified; --rerun NAME runs a solver again"
                ].append(label)
        for reason, labels in reasons.items():
            announce(f"{_few(labels)}: {reason}")


def _few(names: Iterable[str]) -> str:
    every = sorted(names)
    more = f" and {len(every) - _MOST_NAMED} more" if len(every) > _MOST_NAMED else ""
    return ", ".join(every[:_MOST_NAMED]) + more
