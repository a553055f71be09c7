import re
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import eea_bench
from eea_bench.report.analyse.analysis import analyse
from eea_bench.report.compose.charts import charts
from eea_bench.report.figures.association import plot_association
from eea_bench.report.figures.distributions import plot_rates, time_ratios
from eea_bench.report.figures.looks import MOST_SOLVERS, assign_looks
from eea_bench.report.load.folder import load_results
from tests.report.folders import AWKWARD_NAMES, exact, metrics, reported, run, store

NAMES = {"gaps", "gap-runtime", "profile", "rates", "fairness", "convergence"}


def analysed(folder, records):
    store(folder, records)
    return analyse(load_results(folder))


def test_every_figure_is_drawn_for_one_column_whatever_the_names(tmp_path, figures, caplog):
    records = [
        run(index, name, 9.0 - index, trace={name: [1.0, None, 2.0]} if place in (3, 6) else None)
        for index in range(2)
        for place, name in enumerate(AWKWARD_NAMES)
    ]
    written = reported(tmp_path, [*records, exact(0, 10.0), run(1, "exact", status="error")])
    assert not caplog.text
    assert set(re.findall(r"\(figures/(.*?)\.png\)", written.text)) == NAMES
    assert (tmp_path / "report.html").read_text().count("data:image/png") == len(NAMES)
    for name in NAMES:
        pdf = (tmp_path / "figures" / f"{name}.pdf").read_bytes()
        assert b"/MediaBox [ 0 0 250.56 " in pdf and b"/FontFile2" in pdf and b"/Type3" not in pdf
        with Image.open(tmp_path / "figures" / f"{name}.png") as image:
            assert image.width == 1044


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "records",
    [
        [run(0, "a", 0.0, runtime_s=0.0, metrics=metrics(0.0, 0.0))],
        [run(0, "a", 1.0, runtime_s=None, runtime_source="absent"), run(0, "b", status="skipped")],
        [run(0, "a", violations=1, objective="log-ee", metrics=metrics())],
        [run(0, f"s{index}", 1.0 + index) for index in range(MOST_SOLVERS + 3)],
    ],
)
def test_odd_results_can_be_drawn_within_finite_limits(tmp_path, records):
    pictures = list(charts(analysed(tmp_path, records)))
    assert pictures
    for picture in pictures:
        figure = Figure()
        picture.draw(figure)
        figure.draw_without_rendering()
        assert all(np.isfinite([*each.get_xlim(), *each.get_ylim()]).all() for each in figure.axes)


def test_a_fast_run_that_is_wrong_far_off_or_self_timed_wins_no_profile(tmp_path):
    records = [
        exact(0, 10.0, runtime_s=4.0),
        run(0, "near", 9.95, runtime_s=1.0),
        run(0, "far", 9.0, runtime_s=0.1),
        run(0, "wrong", 11.0, violations=1, repaired_value=10.0, runtime_s=0.1),
        run(0, "said", 10.0, runtime_s=0.1, runtime_source="self-reported"),
    ]
    ratios = {name: each[0] for name, each in time_ratios(analysed(tmp_path, records)).items()}
    assert ratios == {"exact": 4, "near": 1, "far": np.inf, "wrong": np.inf}


def test_rates_are_pooled_by_user_and_a_failed_run_has_rate_zero(tmp_path):
    records = [
        run(0, "a", 1.0, users=10, metrics=metrics(rate=1.0)),
        run(1, "a", 1.0, users=70, metrics=metrics(rate=4.0)),
        run(2, "a", status="error", users=20),
    ]
    figure = Figure()
    plot_rates(figure.subplots(), analysed(tmp_path, records))
    rates, shares = figure.axes[0].lines[0].get_data()
    assert np.interp([0.9, 1.1, 3.8, 4.2], rates, shares).tolist() == [20, 30, 30, 100]


def test_a_shipped_solver_keeps_its_look_and_no_two_solvers_share_one():
    crowd = assign_looks([*(f"mine{index}" for index in range(MOST_SOLVERS - 1)), "eea"])
    assert crowd["eea"] == assign_looks(["eea"])["eea"]
    for part in ("colour", "marker"):
        assert len({getattr(look, part) for look in crowd.values()}) == MOST_SOLVERS


def test_solve_draws_a_map(cli, tmp_path):
    cli("generate", "--cells", 1, "--out", "net.json")
    assert cli("solve", "net.json", "--solver", "max-sinr", "--plot", "map.PDF").status == 0
    assert (tmp_path / "map.PDF").read_bytes().startswith(b"%PDF")


def test_a_map_that_cannot_be_drawn_is_refused_before_the_run(cli):
    instance = eea_bench.generate(eea_bench.Scenario(cells=1))
    eea_bench.save(replace(instance, user_positions_m=None), "net.json")
    for name, words in (("map.png", "has no map"), ("map.doc", "must end in")):
        finished = cli("solve", "net.json", "--solver", "max-sinr", "--plot", name)
        assert (finished.status, finished.out) == (2, "") and words in finished.err


def test_with_wrap_around_a_link_goes_to_the_nearest_copy_of_its_station():
    instance = eea_bench.generate(eea_bench.Scenario(wrap_around=True, shadowing_db=0, picos=0))
    figure = Figure()
    plot_association(figure.subplots(), instance, [1] * instance.user_count)
    links = np.array(figure.axes[0].collections[0].get_segments())
    length_km = np.linalg.norm(links[:, 1] - links[:, 0], axis=1) / 1000
    assert -128.1 - 37.6 * np.log10(length_km) == pytest.approx(instance.gain_db[1], abs=0.02)
