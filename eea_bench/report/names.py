"""The names under which solvers and settings are printed."""

from collections import Counter
from collections.abc import Container, Mapping, Sequence

from eea_bench.report.load.presentation import matching

BUILT_IN = {
    "exact": "Exact",
    "bnb": "Branch and bound",
    "milp": "MILP",
    "dinkelbach": "Dinkelbach",
    "brute-force": "Brute force",
    "local-search": "Local search",
    "eea": "EEA",
    "eea-stable": "EEA-stable",
    "eeauf": "EEAUF",
    "log-convex": "Convex relaxation",
    "max-sinr": "Max-SINR",
    "best-bias": "Best tier bias",
    "dual-pricing": "Dual pricing",
    "dual-descent": "Dual descent",
    "best-response": "Best response",
    "deferred-acceptance": "Deferred acceptance",
    "early-acceptance": "Early acceptance",
    "greedy-off": "Greedy-off",
}
_UNITS = {"db": "dB", "dbm": "dBm", "w": "W", "m": "m", "s": "s", "hz": "Hz", "ghz": "GHz"}
_GREEK = {"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "lambda": "λ", "mu": "μ"}


def meaning_and_unit(setting: str) -> tuple[str, str]:
    """`pico_bias_db` is the pico bias, in dB."""
    words = setting.replace(".", " ").replace("_", " ").split() or [setting]
    unit = _UNITS[words.pop()] if len(words) > 1 and words[-1] in _UNITS else ""
    return " ".join(_GREEK.get(word, word) for word in words), unit


def in_words(label: str, name: str | None = None) -> str:
    """`mine[bias_db=6]` as `mine (bias = 6 dB)`, with `name` for `mine` if it is given."""
    bare, _, listed = label.removesuffix("]").partition("[")
    settings = [each.partition("=") for each in listed.split(",")]
    if not label.endswith("]") or not all(key and equals for key, equals, _ in settings):
        return label if name is None else name + label[len(bare) :]

    def spelled(key: str, value: str) -> str:
        meaning, unit = meaning_and_unit(key.strip())
        return f"{meaning} = {value.strip()} {unit}".rstrip()

    return f"{name or bare.strip()} ({', '.join(spelled(key, v) for key, _, v in settings)})"


def printed_names(
    solvers: Sequence[str], labels: Mapping[str, str], own: Container[str]
) -> dict[str, str]:
    """No two are the same. The user's own solver keeps its name, whatever that is."""
    usual = {
        each: in_words(each, None if each in own else BUILT_IN.get(each.partition("[")[0].strip()))
        for each in solvers
    }
    return _told_apart(usual | _chosen(solvers, labels))


def typed_names(solvers: Sequence[str], labels: Mapping[str, str]) -> dict[str, str]:
    """For the terminal: as a command takes them, unless the user has chosen another."""
    return _told_apart({each: each for each in solvers} | _chosen(solvers, labels))


def _chosen(solvers: Sequence[str], labels: Mapping[str, str]) -> dict[str, str]:
    chosen: dict[str, str] = {}
    # A label for all of a solver's parameters gives way to one for a single set of them.
    for name, label in sorted(labels.items(), key=lambda each: "[" in each[0]):
        found = matching(name, solvers) if label else []
        chosen |= {each: in_words(each, label) if len(found) > 1 else label for each in found}
    return chosen


def _told_apart(names: dict[str, str]) -> dict[str, str]:
    seen = Counter(names.values())
    return {
        solver: name if seen[name] == 1 or name == solver else f"{name} ({solver})"
        for solver, name in names.items()
    }
