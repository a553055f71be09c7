"""List the solvers and your own objectives, with their parameters."""

from argparse import ArgumentParser, Namespace

from eea_bench.cli import options
from eea_bench.cli.printing import wrapped
from eea_bench.model.problem.traits import TRAITS
from eea_bench.registry.catalogue import Catalogue
from eea_bench.registry.registered import Registered

_INDENT = "    "


def configure(parser: ArgumentParser) -> None:
    options.add_plugins(parser)


def run(arguments: Namespace) -> int:
    catalogue = Catalogue(arguments.plugin)
    print(wrapped("When no solver is named, the default set runs. It follows the problem:"))
    for trait, meaning in TRAITS.items():
        print(wrapped(meaning, f"{_INDENT}{trait:<10}", " " * 14))
    print()
    for solver in catalogue.solvers.values():
        default = solver.declaration.default
        if isinstance(default, tuple) and default:
            _print(solver, f"  (default for: {', '.join(default)})")
        else:
            _print(solver, "" if default else "  (not in the default set)")
    for objective in catalogue.objectives.values():
        _print(objective, "  (an objective)")
    return 0


def _print(found: Registered, remark: str) -> None:
    print(wrapped(found.name + remark))
    parameters = ", ".join(
        name if parameter.required else f"{name}={parameter.default}"
        for name, parameter in found.parameters.items()
    )
    paragraphs = (
        " ".join(found.description.partition("\n\n")[0].split()),
        parameters and f"Parameters: {parameters}",
        found.unavailable and f"Skipped: {found.unavailable}",
    )
    for paragraph in filter(None, paragraphs):
        print(wrapped(paragraph, _INDENT, _INDENT))
