"""Which columns hold links. Each is held against the models: those that most plainly do."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eea_bench.formats.importing.guessing.kinds import stray_marker, usual
from eea_bench.formats.importing.guessing.survey import Column
from eea_bench.formats.importing.guessing.vocabulary import STRENGTHS
from eea_bench.model.arrays import Floats
from eea_bench.model.network.gains import MEANINGS, Declared, Meaning, likely_kinds

_FEWEST_FOR_A_PATTERN = 6
_ALSO_PLACES = ("a class", "an identifier")
"""Roles whose words also name stations, as in `Room 4`."""
_QUANTITY_WORDS = {"sinr": "a SINR", "setting": "a setting", "rate": "a rate"}


@dataclass(frozen=True)
class Objection:
    column: Column
    looks_like: str
    sure: bool

    def __str__(self) -> str:
        return f"{self.column} looks like {self.looks_like}"


@dataclass(frozen=True)
class _Profile:
    """A column's values, less those that mean not heard."""

    column: Column
    values: Floats
    median: float
    spread: float
    whole: bool
    """Whether all are whole and none is negative."""
    counts: bool

    @classmethod
    def of(cls, column: Column, values: Floats) -> "_Profile":
        low, median, high = np.sort(values)[(np.array([0.05, 0.5, 0.95]) * values.size).astype(int)]
        whole = bool(((values % 1 == 0) & (values >= 0)).all())
        return cls(column, values, median, high - low, whole, _counts(values))


def objections_to(columns: Sequence[Column], declared: Declared) -> list[Objection]:
    heard = [c.numbers[declared.heard(c.numbers) & np.isfinite(c.numbers)] for c in columns]
    plain = (values for c, values in zip(columns, heard, strict=True) if not c.hints.role)
    markers = [x for each in plain if (x := stray_marker(each, declared.meaning)) is not None]
    heard = [each[~np.isin(each, markers)] for each in heard]
    profiles = {c: _Profile.of(c, x) for c, x in zip(columns, heard, strict=True) if x.size}
    meaning, models = _models(list(profiles.values()), declared.meaning)
    if not models:
        return [
            Objection(c, c.hints.role or "an identifier", not meaning.is_usual(profile.median))
            for c, profile in profiles.items()
            if _named_otherwise(profile)
        ]
    # Among many columns some show a pattern by chance, which matters less once others are no links.
    is_mixed = any(usual(each.values, meaning).mean() < 0.5 for each in profiles.values())
    judge, found = _Judge(meaning, models, len(columns), is_mixed), []
    for column in columns:
        if column in profiles:
            found.append(judge.objection(profiles[column]))
        elif column.hints.role and (
            column.hints.only_role or column.hints.role not in _ALSO_PLACES
        ):
            found.append(Objection(column, column.hints.role, sure=False))
    objections = {each.column: each for each in found if each}
    links = [each for each in profiles if each not in objections]
    return [*objections.values(), *_summaries(links, meaning)]


def _summaries(links: list[Column], meaning: Meaning) -> list[Objection]:
    """A column that in every row repeats the strongest value, or gives the mean."""
    if len(links) < 3 or len(links[0].cells) < _FEWEST_FOR_A_PATTERN:
        return []
    levels = np.array([each.numbers for each in links]) * (-1 if meaning.quantity == "loss" else 1)
    is_best = levels == np.fmax.reduce(levels)
    always = np.flatnonzero(is_best.all(axis=1))
    if always.size == 1 and (is_best.sum(axis=0) > 1).all():
        return [Objection(links[always[0]], "the best of the others", sure=False)]
    off_mean = abs(levels - levels.mean(axis=0)).max(axis=1)
    if off_mean.min() < np.median(off_mean) / 100:
        return [Objection(links[off_mean.argmin()], "the mean of the others", sure=False)]
    return []


def _models(profiles: list[_Profile], meaning: Meaning) -> tuple[Meaning, list[_Profile]]:
    """The models, and what their values seem to be, which may not be what was declared."""
    family = STRENGTHS if meaning.gives_gains else (meaning.quantity,)
    profiles = [each for each in profiles if each.values.any() and not _named_otherwise(each)]
    named = [each for each in profiles if each.column.hints.quantity in family]
    unnamed = [each for each in profiles if not each.column.hints.quantity]
    plain = [each for each in unnamed if each.column.hints.role in (None, *_ALSO_PLACES)]
    for pool in (named, plain, unnamed):
        fitting = [each for each in pool if meaning.is_usual(each.median)]
        # Beside a power in watts, a column of identifiers may look like losses.
        outweighs = len(fitting) > len(named) and not all(each.whole for each in fitting)
        if fitting and (pool is named or not named or outweighs):
            return meaning, _preferred(fitting, meaning)
    measured = [each for each in profiles if each.column.hints.quantity in ("sinr", *STRENGTHS)]
    pool = named or measured or [each for each in profiles if not each.counts]
    pool = [each for each in pool if not each.whole] or pool
    kinds = Counter(
        kind
        for each in pool
        for kind in likely_kinds(each.median, each.column.hints.quantity or meaning.quantity)[:1]
    )
    if kinds:
        meaning = MEANINGS[max(kinds, key=lambda kind: (MEANINGS[kind].gives_gains, kinds[kind]))]
    return meaning, _preferred([each for each in pool if meaning.is_usual(each.median)], meaning)


def _named_otherwise(profile: _Profile) -> bool:
    """Whether its name is nothing but another role's, such as `Distance (m)` or `cell`."""
    hints = profile.column.hints
    return hints.only_role or (hints.only_key and profile.whole)


def _preferred(models: list[_Profile], meaning: Meaning) -> list[_Profile]:
    """Of several measures of a link, that which was declared; and a cell's RSRP, not its RSSI."""
    declared = [each for each in models if each.column.hints.quantity in (meaning.quantity, None)]
    models = declared or models
    if any(word in each.column.hints.words for each in models for word in ("rsrp", "rscp", "lev")):
        return [each for each in models if "rssi" not in each.column.hints.words] or models
    return models


class _Judge:
    def __init__(
        self, meaning: Meaning, models: list[_Profile], width: int, is_mixed: bool
    ) -> None:
        self._is_mixed = is_mixed
        self._step = float(np.median([_steps(each.values).min(initial=np.inf) for each in models]))
        self._meaning, self._models, self._width = meaning, {each.column for each in models}, width
        self._quantity = models[0].column.hints.quantity
        self._spread = float(np.median([each.spread for each in models]))
        self._whole = sum(each.whole for each in models)
        self._counting = sum(each.counts for each in models)
        self._ends = Counter(x for each in models for x in {each.values.min(), each.values.max()})

    def objection(self, profile: _Profile) -> Objection | None:
        column, values, hints = profile.column, profile.values, profile.column.hints
        is_model, pattern = column in self._models, self._pattern(profile)
        other = hints.quantity not in (None, *STRENGTHS, self._meaning.quantity)
        named = _QUANTITY_WORDS.get(hints.quantity or "", "another quantity") if other else None
        named = named or hints.role or ("an identifier" if hints.only_key else None)
        if usual(values, self._meaning).mean() < 0.5:
            wrong_sign = self._meaning.gives_gains and profile.median * self._sign <= 0
            sure = bool(wrong_sign or profile.whole or named)
            span = f"no link, with values from {values.min():g} to {values.max():g}"
            return Objection(column, named or pattern or span, sure)
        if not is_model and hints.quantity and (other or self._quantity):
            sure = bool(self._quantity and (other or not self._meaning.gives_gains))
            return Objection(column, named or "another measure of the link", sure)
        if not is_model and named and (profile.whole or named not in _ALSO_PLACES):
            return Objection(column, named, _named_otherwise(profile) or bool(pattern))
        if hints.quantity:
            return None
        # Negative values are seldom anything but links. Positive ones can be anything.
        if self._quantity and self._meaning.usual[0] >= 0 and not pattern:
            return Objection(column, "no link, since it is not named as the links are", sure=False)
        return Objection(column, pattern, sure=False) if pattern else None

    @property
    def _sign(self) -> float:
        return float(np.sign(sum(self._meaning.usual)))

    def _hardly_varies(self, spread: float) -> bool:
        return not self._meaning.linear and 0 < spread < min(0.5, self._spread / 20)

    def _pattern(self, profile: _Profile) -> str | None:
        """What the values do that those of the other links do not."""
        values, own = profile.values, profile.column in self._models
        others = len(self._models) - own
        numbers_rows = profile.column.at == 0 and profile.counts and (np.diff(values) == 1).all()
        extent = np.ptp(values)
        if self._is_mixed and values.size > 3 and self._hardly_varies(extent):
            return "a coordinate, since it hardly varies"
        if not others or (
            values.size < max(_FEWEST_FOR_A_PATTERN, self._width) and not numbers_rows
        ):
            return None
        if values.min() == values.max():
            # A link that stays at the others' floor or cap is merely never heard, or close.
            return "a constant" if self._ends[values[0]] == own and self._spread else None
        if profile.counts and self._counting - own < others:
            return "a counter or a class"
        if (
            profile.whole
            and self._whole - own < others / 2 + 0.5
            and self._whole < len(self._models)
        ):
            return "an identifier or a class"
        if self._meaning.linear:
            return None
        varied = np.unique(values).size > values.size / 2
        if self._hardly_varies(profile.spread if varied else extent):
            return "a coordinate, since it hardly varies"
        steps = _steps(values)
        is_coarse = 1 < steps.size < values.size / 2 and steps[0] >= 2 * max(1, self._step)
        if is_coarse and np.allclose(steps, steps[0]) and self._meaning.gives_gains:
            return "a coordinate on a grid"
        changes_sign = np.unique(values[values * self._sign < 0]).size > max(1, values.size / 10)
        is_loss = self._meaning.quantity == "loss" and values.min() < 50
        too_wide = profile.spread > 120 and (
            is_loss or (varied and profile.spread > 4 * self._spread)
        )
        return (
            "a distance or a coordinate"
            if self._meaning.gives_gains and (changes_sign or too_wide)
            else None
        )


def _steps(values: Floats) -> Floats:
    """Between the distinct values, in order."""
    return np.diff(np.unique(values))


def _counts(values: Floats) -> bool:
    """Whether they go up in equal steps, or by ones from 0 or 1, perhaps starting again."""
    steps = np.diff(values)
    if values.size < 3 or values.min() < 0 or not steps.any():
        return False
    by_ones = (
        values.min() <= 1 and ((steps == 0) | (steps == 1) | (values[1:] == values.min())).all()
    )
    return bool(by_ones or (values.size >= 8 and np.allclose(steps, steps[0], atol=0)))
