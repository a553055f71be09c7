"""List the solvers and their parameters."""

import textwrap
from argparse import ArgumentParser, Namespace

from eea_bench.cli import options
from eea_bench.formats.text import printable
from eea_bench.registry.catalogue import Catalogue


def configure(parser: ArgumentParser) -> None:
    options.add_plugins(parser)


def run(arguments: Namespace) -> int:
    for solver in Catalogue(arguments.plugin).solvers.values():
        print(printable(solver.name) + ("" if solver.default else "  (not in the default set)"))
        parameters = ", ".join(
            name if parameter.required else f"{name}={parameter.default}"
            for name, parameter in solver.parameters.items()
        )
        paragraphs = (
            " ".join(solver.description.partition("\n\n")[0].split()),
            parameters and f"Parameters: {parameters}",
            solver.unavailable and f"Skipped: {solver.unavailable}",
        )
        for paragraph in filter(None, paragraphs):
            print(
                textwrap.indent(
                    textwrap.fill(printable(paragraph), 76, break_on_hyphens=False), "    "
                )
            )
    return 0
