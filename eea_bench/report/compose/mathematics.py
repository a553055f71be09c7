"""The formulas in the suite's own sentences, found so that LaTeX can set them."""

import re
from collections.abc import Iterator

from eea_bench.report.compose.document import Formula

_GREEK = {"α": r"\alpha", "τ": r"\tau", "ρ": r"\rho", "λ": r"\lambda", "μ": r"\mu"}
_NUMBER = r"[-−]?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_VALUE = rf"(?:{_NUMBER}|\{{{_NUMBER}(?:,[ ]{_NUMBER})*\}})"
_FORMULA = re.compile(
    rf"""(?<![\w.\-/\[])
    (?: {_VALUE}[ ]\+[ ]{_VALUE}[ ]log10\(d/k?m\)   # A path loss.
      | [A-Z{"".join(_GREEK)}][ ]=[ ]{_VALUE}       # A symbol's value.
      | (?=[-−{{]|[\d.]+e[-+]?\d){_VALUE}           # A set, a negative number or a power of ten.
      | [KLMS]                                      # A symbol alone.
    )(?![\w\-/']|\.\d)""",
    re.VERBOSE,
)


def with_formulas(text: str) -> Iterator[str | Formula]:
    """Only digits and the signs above ever reach a formula, whatever `text` holds."""
    end = 0
    for found in _FORMULA.finditer(text):
        yield text[end : found.start()]
        yield Formula(_latex(found[0]))
        end = found.end()
    yield text[end:]


def _latex(text: str) -> str:
    text = text.replace("−", "-").replace("= {", r"\in {")
    text = text.replace("{", r"\{").replace("}", r"\}").replace(", ", r",\allowbreak ")
    text = re.sub(r"log10\(d/(k?m)\)", r"\\log_{10}(d/\\mathrm{\1})", text)
    text = re.sub(r"(?<=\d)e([-+]?\d+)", lambda power: rf" \times 10^{{{int(power[1])}}}", text)
    text = re.sub(r"(?<![\d.])1 \\times ", "", text)
    return text.translate(str.maketrans(_GREEK))
