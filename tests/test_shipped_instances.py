"""The shipped instances are what their recipes make, and their stored answers hold."""

import pytest

import eea_bench
from eea_bench.formats.best_known import shipped_best_known
from eea_bench.model.problem.objectives import OBJECTIVES, OPTIMALITY_GAP, as_objective
from tests.places import ROOT

FOLDER = ROOT / "instances"
RECIPES = [line.split() for line in (FOLDER / "recipes.txt").read_text().splitlines()]


def test_every_file_has_a_recipe_and_all_fit_in_ten_megabytes():
    files = sorted(FOLDER.glob("*/*.json*"))
    assert files == sorted(FOLDER / recipe[0] for recipe in RECIPES)
    assert sum(file.stat().st_size for file in files) < 10_000_000


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe[0])
def test_the_recipe_remakes_the_instance(cli, recipe):
    assert cli("generate", "--out", "made.json", *recipe[1:]).status == 0
    assert eea_bench.load("made.json").digest == eea_bench.load(FOLDER / recipe[0]).digest


@pytest.mark.parametrize("file", [recipe[0] for recipe in RECIPES])
def test_every_stored_answer_is_judged_again(file):
    instance = eea_bench.load(FOLDER / file)
    goals = [as_objective(name) for name in OBJECTIVES]
    covered = [goal for goal in goals if goal.from_paper or file.startswith("general")]
    for objective in (goal.name for goal in covered if not goal.misfit(instance)):
        entry = shipped_best_known()[instance.digest, objective]
        verdict = eea_bench.judge(instance, entry.assignment, objective)
        assert verdict.feasible
        assert verdict.value == pytest.approx(entry.value, rel=1e-12)
        open_gap = as_objective(objective).gap(verdict.value, entry.bound, instance.user_count)
        assert open_gap >= 0
        assert (entry.status == "optimal") == (open_gap <= OPTIMALITY_GAP)
