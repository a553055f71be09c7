"""The paper's study, and a second one of `eea` under other readings."""

import logging
from dataclasses import replace
from pathlib import Path

from eea_bench.api.campaign import default_folder
from eea_bench.api.reporting import Comparison
from eea_bench.report.load.grid import Axis
from eea_bench.report.paper import readings
from eea_bench.report.paper.claims import RIVAL
from eea_bench.run.campaign import Execution
from eea_bench.study.study import Study
from eea_bench.study.study_file import EXAMPLES, read_study
from eea_bench.study.sweep import plan_for, run_study

logger = logging.getLogger(__name__)

_THRESHOLDS = Axis("threshold_db", (-10.0, 0.0))


def paper_study(quick: bool) -> Study:
    study = replace(read_study(EXAMPLES / "paper.toml"), is_paper=True)
    if not quick:
        return study
    return replace(
        study,
        name="paper-quick",
        drops=4,
        x=Axis("pico_dbm", (20.0, 30.0, 35.0, 45.0)),
        settings=replace(study.settings, time_limit_s=3.0),
    )


def reproduce(study: Study, out: Path | None, execution: Execution, command: str) -> Comparison:
    """The readings go first, since the main report includes them."""
    folder = out or default_folder(study.name, study.settings)
    others = replace(
        study,
        name="readings of Algorithm 1",
        scenario={k: v for k, v in study.scenario.items() if k != _THRESHOLDS.setting},
        x=_THRESHOLDS,
        series=None,
        solvers=(*(study.solvers or ())[:1], RIVAL, *readings.READINGS),
        metrics=("gap", "violations"),
        is_paper=False,
    )
    other_plan, plan = plan_for(others), plan_for(study)
    logger.info("part 1 of 2: other readings of Algorithm 1, %d runs", len(other_plan))
    run_study(others, other_plan, folder / readings.FOLDER, execution, command)
    logger.info("part 2 of 2: the paper's figures, %d runs", len(plan))
    return run_study(study, plan, folder, execution, command)
