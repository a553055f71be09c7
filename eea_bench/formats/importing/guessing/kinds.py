"""What the values are, and which of them mark a link that is not heard."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from eea_bench.formats.importing.guessing.findings import Changes, Findings
from eea_bench.formats.importing.guessing.survey import Column
from eea_bench.formats.importing.guessing.vocabulary import STRENGTHS, hints
from eea_bench.formats.importing.request import Request
from eea_bench.model.arrays import Bools, Floats
from eea_bench.model.errors import shown
from eea_bench.model.network.gains import MEANINGS, Declared, Meaning, likely_kinds, likely_markers

_BY_UNIT = {
    "dbm": ["received-dbm"],
    "mw": ["received-mw"],
    **{unit: ["received-w"] for unit in ("w", "watt", "watts")},
    "db": [kind for kind, meaning in MEANINGS.items() if not meaning.linear],
    **{
        unit: [k for k, meaning in MEANINGS.items() if meaning.linear] for unit in ("lin", "linear")
    },
}


def usual(values: Floats, meaning: Meaning) -> Bools:
    return (values > meaning.usual[0]) & (values <= meaning.usual[1])


def stray_marker(heard: Floats, meaning: Meaning) -> float | None:
    """The one number, among usual values, that is of the wrong sign or absurdly large."""
    sign = 0 if meaning.quantity == "sinr" and not meaning.linear else np.sign(sum(meaning.usual))
    strays = np.unique(heard[(heard * sign <= 0) if sign else abs(heard) > 200])
    if meaning.gives_gains and not strays.size:
        strays = np.unique(heard[abs(heard) > 2000])
    if strays.size != 1 or not usual(heard, meaning).any():
        return None
    # Right beside a mast, a power can be a little above 0 dBm.
    apart = meaning.linear or abs(heard[heard != strays[0]] - strays[0]).min() >= 20
    return float(strays[0]) if apart or strays[0] == 0 else None


def judge_values(values: Floats, name: str, request: Request) -> Findings:
    """`name` is that of the values' column or variable."""
    findings, declared = Findings(), request.declared
    heard = values[declared.heard(values) & np.isfinite(values)]
    if not heard.any():
        return findings
    if heard.size > 3 and heard.min() == heard.max() and declared.meaning.gives_gains:
        return Findings(doubts=[f"every value is {heard[0]:g}, as if nothing was measured"])
    if stray := stray_marker(heard, declared.meaning):
        findings.note(f"{stray:g} is unlike all other values, and may mark a link not heard")
    typical = float(np.median(heard[(heard != stray) & (heard != 0)]))
    fitting = likely_kinds(typical, declared.meaning.quantity)
    named = _named_kinds(name, fitting)
    kinds = list(dict.fromkeys([*named, *fitting]))[: max(2, len(named))]
    if named and request.values not in named:
        findings.note(f"the name {shown(name)} suggests {MEANINGS[named[0]].words}")
        kinds = named + [request.values] * (request.values in fitting)
    elif request.values in fitting:
        kinds = [request.values]
    else:
        findings.note(
            f"the values lie around {typical:.3g}, which is unusual for {declared.meaning.words}"
        )
    for kind in kinds:
        changes: Changes = {} if kind == request.values else {"values": kind}
        meaning = MEANINGS[kind]
        its_own = heard[Declared(kind, []).heard(heard)]
        strays = [] if (stray := stray_marker(its_own, meaning)) is None else [stray]
        markers = likely_markers(its_own[~np.isin(its_own, strays)], meaning, piles=False)
        findings.readings.append(changes | _with_missing([*strays, *markers], request))
    return findings if any(findings.readings) else replace(findings, readings=[])


def judge_columns(links: Sequence[Column], request: Request) -> Findings:
    if not links:
        return Findings()
    findings = judge_values(np.concatenate([c.numbers for c in links]), links[0].name, request)
    # One word that keeps standing where numbers do is how the file says "not heard".
    words = sum((each.words for each in links), Counter[str]())
    marks = [word.strip() for word in words if links[0].layout.notation.kind(word) == "word"]
    if len(marks) == len(words) == 1 and words.total() > 1:
        return findings & Findings(readings=[_with_missing(marks, request)])
    return findings


def _with_missing(markers: Sequence[float | str], request: Request) -> Changes:
    words = [str(each).removesuffix(".0") for each in markers]
    return {"missing": [*request.missing, *words]} if words else {}


def _named_kinds(name: str, fitting: list[str]) -> list[str]:
    """Those of the fitting kinds that a name speaks for. `pathloss` may well hold gains."""
    quantity, unit = hints(name).quantity, hints(name).unit
    alike: Sequence[str | None] = {"gain": ("gain", "loss"), "loss": ("gain", "loss")}.get(
        quantity or "", (quantity,)
    )
    if (quantity, unit) == ("power", "db"):  # Relative to the transmitter, or short for dBm.
        alike = STRENGTHS
    elif unit == "dbm" or (unit in ("w", "mw") and quantity in (None, *STRENGTHS)):
        alike = ("power",)
    named = [kind for kind in fitting if MEANINGS[kind].quantity in alike]
    return [kind for kind in named if kind in _BY_UNIT.get(unit or "", named)]
