"""The command line's parser. Each module of `commands/` is a command."""

import argparse
import importlib
import pkgutil
import re
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any, NoReturn

from eea_bench.cli import commands
from eea_bench.formats.text import printable
from eea_bench.model.version import __version__


class _Parser(argparse.ArgumentParser):
    """Answers a word that it does not know with its own usage and the likeliest word."""

    _words: Sequence[str] = ()

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        self._words = args or ()
        parsed, unknown = super().parse_known_args(args, namespace)
        if unknown:  # Left to argparse, these would get the usage of the whole program.
            self.error(f"unrecognized arguments: {' '.join(unknown)}")
        return parsed, unknown

    def error(self, message: str) -> NoReturn:
        # A misspelt flag is also why a required one seems to be missing.
        if re.match("unrecognized arguments|the following arguments are required", message):
            message = "; ".join(self._misspellings()) or message
        super().error(printable(message))

    def _misspellings(self) -> list[str]:
        known = [flag for flag in self._option_string_actions if flag.startswith("--")]
        words = list(self._words)
        flags = [word.partition("=")[0] for word in words[: [*words, "--"].index("--")]]
        # Word processors turn two hyphens into a dash.
        return [
            f"unrecognized flag {flag}{_suggestion(flag, known)}"
            for flag in flags
            if re.fullmatch(r"[-–—]+[^\W\d][\w-]*", flag)
            and flag not in self._option_string_actions
        ]


def _suggestion(word: str, known: Sequence[str]) -> str:
    bare = {each.lstrip("-"): each for each in known}
    word = word.lstrip("-–—").lower().replace("_", "-")
    longer = [each for each in bare if each.startswith(word)]
    close = [word] if word in bare else longer[:3] or get_close_matches(word, bare, n=1)
    return f" (did you mean {' or '.join(bare[each] for each in close)}?)" if close else ""


def build_parser(first_word: str | None = None) -> argparse.ArgumentParser:
    """Importing a command takes time, so if `first_word` names one, only that is imported."""
    parser = _Parser(
        prog="eea-bench",
        description="How far is a user-association method from the proven optimum?",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"eea-bench {__version__}")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    # `import` cannot name a module.
    modules = {each.name.rstrip("_"): each.name for each in pkgutil.iter_modules(commands.__path__)}
    if first_word and first_word not in modules and not first_word.startswith("-"):
        hint = _suggestion(first_word, list(modules))
        parser.error(f"unknown command {first_word!r}{hint}; choose from {', '.join(modules)}")
    for name in [first_word] if first_word in modules else modules:
        module = importlib.import_module(f"{commands.__name__}.{modules[name]}")
        command = choices.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.configure(command)
        command.set_defaults(run=module.run)
    return parser
