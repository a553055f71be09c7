"""Any text as ASCII that pdflatex prints as it is, with no package and in any font encoding."""

import re
import unicodedata
from functools import cache

from eea_bench.formats.text import printable

_SYMBOLS = {
    **{character: "\\" + character for character in "#$%&_{}"},
    # After a row's \\, a bracket or a star would be read as its argument.
    **{character: "{" + character + "}" for character in "[]*"},
    **{"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"},
    **{'"': r"\texttt{\char34}", "`": r"\textasciigrave{}", "\N{NO-BREAK SPACE}": "~"},
    **{"–": r"\textendash{}", "—": r"\textemdash{}", "…": r"\ldots{}", "’": "'", "‘": "{`}"},
    **{"−": "$-$", "±": r"$\pm$", "×": r"$\times$", "≥": r"$\geq$", "≤": r"$\leq$"},
    **{"†": r"$^\dagger$", "‡": r"$^\ddagger$", "§": r"\textsuperscript{\S}", "°": r"$^\circ$"},
    **{"¶": r"\textsuperscript{\P}"},
    **{"ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "ø": r"\o{}", "Ø": r"\O{}", "µ": r"$\mu$"},
    **{"ł": r"\l{}", "Ł": r"\L{}", "œ": r"\oe{}", "Œ": r"\OE{}", "ı": r"\i{}"},
    **{
        letter: "$\\" + name.replace("lamda", "lambda").replace("Lamda", "Lambda") + "$"
        for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
        for word in [unicodedata.name(letter).split()[-1]]
        for name in [word.title() if letter.isupper() else word.lower()]
    },
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def escape(text: str) -> str:
    """A character that pdflatex has no glyph for is printed as its code point."""
    escaped = "".join(map(_character, _shown(text)))
    return re.sub(r"([-',])(?=\1)", r"\1{\\kern0pt}", escaped)  # Doubled, these form ligatures.


def width_pt(text: str) -> float:
    """A little over the width in Times at 8 pt."""
    return sum(map(_character_pt, _shown(text)))


def wrap(text: str, most_pt: float) -> list[str]:
    """Lines that break at a space, or anywhere in a word that is too long for one."""
    if width_pt(text) <= most_pt:
        return [text]
    lines = [""]
    for character in _shown(text):
        if lines[-1] and character != " " and width_pt(lines[-1] + character) > most_pt:
            done, space, rest = lines[-1].rpartition(" ")
            lines[-1:] = [done, rest] if space else [rest, ""]
        lines[-1] += character
    return lines


def _shown(text: str) -> str:
    return unicodedata.normalize("NFC", printable(text))


@cache
def _character_pt(character: str) -> float:
    if "U+" in _character(character):
        return 42
    for characters, points in (
        (" \N{NO-BREAK SPACE}.,:;'!|/ijlt", 2.3),
        ("()[]-frI", 2.8),
        ("mwMW%@&—…ÆŒæœ±≥≤×−", 8),
    ):
        if character in characters:
            return points
    return 4.05 if character.isdigit() or (character.isascii() and character.islower()) else 5.9


@cache
def _character(character: str) -> str:
    if character in _SYMBOLS or character.isascii():
        return _SYMBOLS.get(character, character)
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"
