"""`export`: instances as matrices or optimisation models for other programs."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from eea_bench.formats import export_matrices
from eea_bench.formats.files import replacing_together, require_distinct
from eea_bench.formats.instance_file import ENDINGS, instance_stem, read_instance, write_instance
from eea_bench.formats.locate import instance_files, is_folder_name, resolve
from eea_bench.loading.importing import shipped_module
from eea_bench.model.errors import InputError, NotApplicable, located
from eea_bench.model.network.instance import Instance
from eea_bench.model.problem.infeasibility import why_infeasible
from eea_bench.model.problem.objectives import DEFAULT_OBJECTIVE, Objective, as_objective
from eea_bench.model.problem.problem import Problem
from eea_bench.registry.catalogue import find_objective

MODELS = ("milp", "dinkelbach")
MAX_MODEL_VARIABLES = 3_000_000

_MODEL_FORMATS = ("mps", "lp")
_WRITERS = {
    "mat": export_matrices.write_mat,
    "npz": export_matrices.write_npz,
    "csv": export_matrices.write_csv,
    **{ending[1:]: write_instance for ending in ENDINGS},
}
FORMATS = (*_WRITERS, *_MODEL_FORMATS)


@dataclass(frozen=True)
class Exported:
    path: Path
    about: str


def export(
    source: Path,
    out: Path,
    form: str | None,
    model: str | None,
    objective: str | None,
    plugins: Sequence[Path] = (),
) -> list[Exported]:
    """Write every file, or none. The last three arguments are for `.mps` and `.lp` alone."""
    inputs = instance_files(source)
    form, outputs = _outputs(inputs, resolve(source).is_dir() or len(inputs) > 1, out, form)
    if form not in _MODEL_FORMATS and (model or objective or plugins):
        raise InputError("--model, --objective and --plugin apply only to .mps and .lp")
    goal = find_objective(objective, plugins) if objective else as_objective(DEFAULT_OBJECTIVE)
    exported = []
    with replacing_together() as scratch_for:
        for file, output in zip(inputs, outputs, strict=True):
            require_distinct(output, *inputs)
            instance = read_instance(file)
            about = f"{instance.station_count} stations × {instance.user_count} users"
            with located(file):
                if form in _WRITERS:
                    _WRITERS[form](instance, scratch_for(output))
                else:
                    chosen = model or MODELS[0], goal
                    about += "; " + _write_model(instance, *chosen, scratch_for(output), form)
            exported.append(Exported(output, about))
    return exported


def _outputs(
    inputs: Sequence[Path], several: bool, out: Path, form: str | None
) -> tuple[str, list[Path]]:
    endings = [each for each in FORMATS if out.name.lower().endswith(f".{each}")]
    if endings and not out.is_dir():
        ending = max(endings, key=len)
        if several:
            raise InputError(
                f"{out}: several instances are exported to a folder; use --format {ending}"
            )
        if form not in (None, ending):
            raise InputError(f"{out}: its ending contradicts --format {form}")
        return ending, [out]
    if not is_folder_name(out):
        raise InputError(f"{out}: name a folder, or end it in one of .{', .'.join(FORMATS)}")
    form = form or FORMATS[0]
    outputs: dict[Path, Path] = {}
    for file in inputs:
        output = out / f"{instance_stem(file) or file.stem}.{form}"
        if outputs.setdefault(output, file) != file:
            raise InputError(f"{outputs[output]} and {file} would both be written to {output}")
    return form, list(outputs)


def _write_model(instance: Instance, name: str, goal: Objective, path: Path, form: str) -> str:
    goal.require_sound(instance)
    if infeasible := why_infeasible(instance):
        raise InputError(f"has no feasible association: {infeasible.reason}")
    problem = Problem(instance=instance, objective=goal.name, goal=goal, time_limit_s=np.inf)
    module = shipped_module(name)
    smaller = name == "milp" and goal.from_paper and instance.format_version == 1
    try:
        if (size := module.model_size(problem)) > MAX_MODEL_VARIABLES:
            raise InputError(
                f"its {name} model has {size:,} variables; the limit is {MAX_MODEL_VARIABLES:,}"
                + ("; --model dinkelbach is far smaller" if smaller else "")
            )
        model = module.build_model(problem)
    except NotApplicable as reason:
        raise InputError(f"{name} {reason}") from None
    from pyomo.opt import WriterFactory

    # `model.write` would print a warning about the scratch file's name.
    WriterFactory(form)(model, str(path), lambda _: True, {"symbolic_solver_labels": True})
    about = f"the {name} model of {goal.name}, {size:,} variables, to be maximised"
    return about + f": its optimum is minus the {goal.quantity.lower()}" * goal.is_cost
