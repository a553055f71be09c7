"""What each figure draws, read back from the axes that the user gives it."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

import eea_bench
from eea_bench import Comparison, InputError, plot
from eea_bench.report.analyse.curves import curves
from eea_bench.report.figures.curves import draw_panels
from eea_bench.report.figures.traces import draw_traces
from tests.report.folders import at, broken, exact, metrics, run, store


@pytest.fixture
def opened(tmp_path):
    def open_(records, **manifest):
        store(tmp_path, records, **manifest)
        return Comparison.open(tmp_path)

    return open_


@pytest.fixture
def ax():
    return Figure().subplots()


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def markers(axes, name):
    """The lines that hold the markers of the solver with that entry in the legend."""
    (entry,) = (line for line in axes.lines if line.get_label() == name)
    drawn = (line for line in axes.lines if len(line.get_xdata()))
    return [
        e
        for e in drawn
        if (e.get_marker(), e.get_color()) == (entry.get_marker(), entry.get_color())
    ]


def points(axes, name):
    return np.array(sorted(map(tuple, np.vstack([e.get_xydata() for e in markers(axes, name)]))))


def sweep(series=(24,)):
    records, place = [], 0
    for power in series:
        for users, drop in np.ndindex(2, 3):
            fields = at(drop, users=10 * (users + 1), pico_dbm=power)
            fields["runtime_s"] = 1e-5 * 30**drop
            value = 9.0 - users - drop / 10
            records += [exact(place, 10.0, **fields), run(place, "local-search", 10.0, **fields)]
            records += [run(place, "mine", value, **fields)]
            place += 1
    return records


def test_a_runtime_is_no_penalty_and_a_charged_gap_says_so(opened, ax):
    records = [exact(n, 10.0, runtime_s=2.0) for n in range(3)]
    records += [run(0, "eea", 9.0, runtime_s=0.11), run(1, "eea", status="error", runtime_s=0.0)]
    records += [run(2, "eea", 12.0, violations=1, repaired_value=6.0, runtime_s=0.11)]
    assert plot.gap_against_runtime(opened(records), ax) is ax
    assert points(ax, "EEA (repaired)") == pytest.approx(np.array([[0.11, (10 + 100 + 40) / 3]]))
    assert points(ax, "Exact").tolist() == [[2.0, 0.0]]
    assert legend(ax)[-1] == "Hollow: not always feasible; failures count as 100%"


def test_a_box_spans_the_quartiles_and_a_solver_never_feasible_gets_none(opened, ax):
    records = [exact(n, 10.0) for n in range(5)] + [run(n, "a", 10.0 - n) for n in range(5)]
    plot.gaps(opened(records + [broken(n, "b", 11.0, "max-users") for n in range(5)]), ax)
    boxes = [(each.get_x(), each.get_x() + each.get_width()) for each in ax.patches]
    assert np.array(boxes) == pytest.approx(np.array([(0, 0), (10, 30)]))
    assert [each.get_text() for each in ax.get_yticklabels()] == ["Exact", "a", "b"]
    assert [(each.get_text(), each.get_position()[1]) for each in ax.texts] == [
        ("No feasible answer", 2)
    ]


def test_the_profile_rises_at_each_time_ratio(opened, ax):
    records = [exact(n, 10.0, runtime_s=time_s) for n, time_s in enumerate([4.0, 16.0])]
    plot.profile(opened([*records, run(0, "a", 10.0, runtime_s=1.0), run(1, "a", 5.0)]), ax)
    (exact_line,), (other,) = markers(ax, "Exact"), markers(ax, "a")
    assert np.interp([1, 3.9, 4.1], *exact_line.get_data()).tolist() == [50, 50, 100]
    assert set(other.get_ydata()) == {50}


def test_fairness_and_power_saved_are_drawn_at_their_means(opened):
    def state(rate, power_w):
        return metrics(rate, power_w=power_w, awake_power_w=100.0, asleep=1)

    fields = {"objective": "network-ee", "rate_unit": "Mbit/s"}
    comparison = opened(
        [exact(n, 1.0, metrics=state(2.0 + n, 80.0 - 10 * n), **fields) for n in (0, 1)]
    )
    fairness, power = Figure().subplots(2)
    assert points(plot.fairness(comparison, fairness), "Exact").tolist() == [[0.5, 2.5]]
    assert fairness.get_ylabel() == "Mean rate (Mbit/s)"
    assert plot.power_saved(comparison, power).patches[0].get_width() == pytest.approx(25)


def test_a_curve_has_its_means_its_words_and_the_users_solver_on_top(opened, ax):
    plot.curve(opened(sweep(), study={}).report(labels={"mine": "_$New$"}), "gap", ax)
    assert legend(ax) == ["Exact", "Local search", r" _\$New\$"]
    assert points(ax, legend(ax)[2]) == pytest.approx(np.array([[10, 11], [20, 21]]))
    assert (ax.get_title(), ax.get_xlabel()) == (
        "Pico transmit power: 24 dBm",
        "Users in each cell",
    )
    exact_line, _, mine = ax.get_legend_handles_labels()[0]
    assert mine.get_linewidth() > exact_line.get_linewidth() and mine.zorder > exact_line.zorder


def test_every_panel_of_a_sweep_goes_on_the_users_axes(opened):
    comparison, axes = opened(sweep((24, 30)), study={}), Figure().subplots(2, 2)
    assert plot.curves(comparison, ["gap", "value"], axes).tolist() == axes.tolist()
    assert [each.get_title()[-6:] for each in axes.flat] == ["24 dBm", "30 dBm", "", ""]
    assert [each.get_legend() is not None for each in axes.flat] == [True, False, False, False]
    for row, means in zip(axes, ([11, 21], [8.9, 7.9]), strict=True):
        assert row[0].get_shared_y_axes().joined(*row)
        for each in row:
            (mine,) = (e for e in each.lines if e.get_marker() == "*" and len(e.get_xdata()))
            assert mine.get_ydata() == pytest.approx(means)


def test_each_trace_goes_on_axes_of_its_own(opened):
    records = [run(0, name, 1.0, trace={"F": [1.0, top]}) for name, top in (("eea", 2), ("a", 3))]
    axes = plot.traces(opened(records), Figure().subplot_mosaic("x;y"))
    drawn = [(each.get_title(), each.lines[0].get_ydata().tolist()) for each in axes]
    assert drawn == [("a", [1, 3]), ("EEA", [1, 2])]


def test_a_marker_that_another_covers_is_the_larger(opened, ax):
    plot.curve(opened(sweep(), study={}), "gap", ax)
    (below,), (above,) = markers(ax, "Exact"), markers(ax, "Local search")
    assert below.get_markersize() > 1.5 * above.get_markersize()
    assert ax.lines.index(below) < ax.lines.index(above)


@pytest.mark.parametrize(("metric", "called"), [("value", True), ("mean_rate", False)])
def test_a_solver_is_called_the_optimum_only_of_its_objective(opened, ax, metric, called):
    plot.curve(opened(sweep(), study={}), metric, ax)
    assert legend(ax)[:2] == ["Exact" + " (optimum)" * called, "Local search"]
    assert ax.get_ylabel() == ["Mean rate (bit/s/Hz)", "Sum energy efficiency (bit/J/Hz)"][called]


@pytest.mark.parametrize(
    ("intervals", "kinds"),
    [("bands", [True, False]), ("bars", [False, True]), ("none", [False] * 2)],
)
def test_intervals_are_bands_bars_or_absent_and_clear_of_a_log_axis_floor(
    opened, ax, intervals, kinds
):
    plot.curve(opened(sweep(), study={}).report(intervals=intervals), "runtime_s", ax)
    drawn = [
        any(isinstance(e, kind) for e in ax.collections)
        for kind in (PolyCollection, LineCollection)
    ]
    assert drawn == kinds and ax.get_yscale() == "log"
    for each in ax.collections:
        assert min(path.vertices[:, 1].min() for path in each.get_paths()) > ax.get_ylim()[0]


def covered_share(figure):
    """Of the lowest band of panels, against the highest."""
    figure.draw_without_rendering()
    boxes = [each.get_window_extent() for each in figure.axes]
    return boxes[-1].x1 / max(each.x1 for each in boxes)


def test_five_panels_leave_no_place_empty(opened):
    traces = [run(0, name, 1.0, trace={"F": [1.0, 2.0] * 30}) for name in "abcde"]
    figure = Figure(layout="constrained")
    draw_traces(figure, opened(traces)._report.analysis)
    assert len(figure.axes) == 5 and covered_share(figure) > 0.97
    assert {line.get_marker() for axes in figure.axes for line in axes.lines} <= {"", "None"}
    analysis, figure = opened(sweep(range(5)), study={})._report.analysis, Figure()
    draw_panels(figure, analysis, analysis.grid, [curves(analysis, analysis.grid, "gap")])
    assert len(figure.axes) == 5 and covered_share(figure) > 0.97


def test_a_search_is_traced_against_time_and_a_cost_as_a_cost(opened, ax):
    trace = {"time_s": [0.1, 0.5], "incumbent": [-9.0, -8.0], "bound": [None, -8.0]}
    plot.convergence(opened([exact(0, -8.0, objective="total-power", trace=trace)]), "exact", ax)
    assert ax.lines[0].get_xydata().tolist() == [[0.1, 9.0], [0.5, 8.0]]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Time (s)", "Total power (W)")


def test_a_figure_of_results_that_contradict_each_other_says_so(opened, ax):
    plot.gaps(opened([exact(0, 10.0), run(0, "a", 11.0)]), ax)
    assert "CONTRADICTION" in ax.texts[0].get_text()


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (lambda c: plot.curve(c), r"expected one of \[24, 30\]"),
        (lambda c: plot.curve(c, "mean_rat"), "did you mean 'mean_rate'"),
        (lambda c: plot.curve(c, "asleep", series=24), "no answer has asleep"),
        (lambda c: plot.power_saved(c), "needs stations that can sleep"),
        (lambda c: plot.convergence(c, "mine"), "unknown solver with a trace"),
        (lambda c: plot.curves(c, "gap", Figure().subplots(3)), "expected 2 Matplotlib .* got 3"),
        (lambda c: plot.curves(c, ["gap"] * 3, Figure().subplots(2, 3)), "3 × 2 .* got 2 × 3"),
        (lambda c: plot.gaps(c, Figure()), "expected 1 Matplotlib axes"),
        (lambda c: plot.traces(c), "needs a solver with a trace"),
        (lambda c: plot.paper_convergence(c), "not made by `reproduce`"),
        (lambda c: plot.gaps(c.folder), "expected what compare"),
    ],
)
def test_a_figure_that_cannot_be_drawn_says_why(opened, draw, words):
    with pytest.raises(InputError, match=words):
        draw(opened(sweep((24, 30)), study={}))


def test_the_map_shows_tiers_sleepers_the_unserved_and_broken_rules(ax):
    scenario = eea_bench.Scenario(cells=1, picos=3, users=6, threshold_db=None, sparse=True)
    instance = eea_bench.generate(scenario)
    macro, *picos = instance.stations
    stations = (replace(macro, max_users=4), replace(picos[0], sleep_power_w=1.0), picos[1])
    stations += (replace(picos[2], tier="small_cell"),)
    instance = replace(instance, stations=stations, allow_unserved=True)
    plot.association(instance, [0, 0, 0, 0, 0, -1], ax)
    drawn = [line.get_xydata().tolist() for line in ax.lines if len(line.get_xdata())]
    users, places = instance.user_positions_m.tolist(), instance.station_positions_m.tolist()
    assert dict(zip(legend(ax), drawn, strict=True)) == {
        "User": users[:5],
        "Unserved user": users[5:],
        "Macro": places[:1],
        "Pico, idle": places[2:3],
        "Pico, asleep": places[1:2],
        "Small cell, idle": places[3:],
        "Station breaking a rule": places[:1],
    }
