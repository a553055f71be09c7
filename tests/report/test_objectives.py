"""A report speaks of each objective in its own words, units and gap."""

import pytest

from eea_bench.model.problem.metrics import Metrics
from tests.report.folders import at, broken, exact, metrics, read_csv, reported, run


@pytest.mark.parametrize(
    ("objective", "best", "value", "gap", "title", "shown"),
    [
        ("sum-rate", 50.0, 40.0, "20.00%", "Sum rate (Mbit/s)", "40.00"),
        ("log-rate", 0.0, -6.931472, "50.00%", "Sum of log rates (ln Mbit/s)", "-6.931"),
        ("alpha-fair[alpha=2]", -4.0, -5.0, "20.00%", "α-fair utility (rates in Mbit/s)", "-5.000"),
        ("total-power", -300.0, -400.0, "25.00%", "Total power (W)", "400.0"),
        ("max-load", -0.6, -0.8, "25.00%", "Highest utilisation", "0.8000"),
        ("served", 0.0, 0.0, "0%", "Users served", "0"),
        ("my_cost[peak_db=3]", -8.0, -10.0, "20.00%", "My cost (peak = 3 dB)", "-10.00"),
        ("video", 0.0, -1.0, "100.00%", "Video", "-1.000"),
    ],
)
def test_gap_and_quantity(tmp_path, objective, best, value, gap, title, shown):
    fields = {"objective": objective, "rate_unit": "Mbit/s"}
    written = reported(tmp_path, [exact(0, best, **fields), run(0, "a", value, **fields)])
    assert written.summary["a"]["Mean gap"] == gap and not written.report.contradictions
    assert written.table(title)[1][title] == shown
    assert "bit/s/Hz" not in written.text and "bit/J/Hz" not in written.text


def test_a_cost_is_positive_everywhere_but_in_the_columns_that_copy_the_record(tmp_path):
    cost = {"objective": "total-power"}
    written = reported(tmp_path, [exact(0, -300.0, **cost), run(0, "a", -250.0, **cost)])
    assert written.report.contradictions == (
        "i0: the feasible cost 250 of a is below the lower bound 300 of exact",
    )
    row = written.csv("runs")["a"]
    assert (row["value"], row["quantity"]) == ("-250", "250")
    assert "-250" not in written.text and "to minimise the power" in written.text


def test_an_instance_of_rates_has_no_units_and_no_efficiency(tmp_path):
    bare = Metrics(2.0, 1.0, 20.0, 0.5, None, None)
    fields = {"objective": "sum-rate", "rate_unit": None, "metrics": bare}
    written = reported(tmp_path, [exact(0, 20.0, **fields)])
    assert list(written.table("Sum rate")[0])[2:] == ["Mean rate", "5th-pct. rate", "Jain's index"]
    assert written.csv("summary")["exact"]["network_ee"] == ""


def test_rates_in_different_units_are_not_averaged(tmp_path):
    records = [exact(0, 1.0, rate_unit="Mbit/s"), exact(1, 1.0), run(0, "a", 0.5), run(1, "a", 1.0)]
    written = reported(tmp_path, records)
    assert written.summary["a"]["Mean gap"] == "25.00%"
    assert written.csv("summary")["a"]["mean_rate"] == "" and "none is averaged" in written.terminal


def test_each_kind_of_broken_rule_is_named_and_is_not_called_repaired(tmp_path):
    records = [exact(0, 10.0), exact(1, 10.0), exact(2, 10.0), run(2, "a", 7.0)]
    records += [broken(0, "a", 11.0, "max-users"), broken(1, "a", 12.0, "min-rate")]
    written = reported(tmp_path, records)
    assert "a broke minimum rates and quotas on 2 of 3 instances." in written.text
    row = written.summary["a"]
    assert (row["Mean gap"], row["Charged gap"]) == ("30.00%§", "76.67%")
    assert "Repaired gap" not in row and "however little it misses by" in written.text


def test_sleeping_serving_and_utilisation_have_tables_and_curves(tmp_path):
    def state(asleep):
        power = {"power_w": 100.0 - 10 * asleep, "awake_power_w": 100.0, "asleep": asleep}
        return metrics(served=8, max_utilisation=0.9, mean_utilisation=0.5, **power)

    fields = {"objective": "network-ee", "sharing": "demand", "threads": 2}
    records = [exact(n, 1.0, metrics=state(n + 1), **fields, **at(n, users=10)) for n in range(2)]
    written = reported(tmp_path, records, study={})
    assert written.table("Power saved (%)")[0] == {
        "Solver": "Exact",
        "Total power (W)": "85.0",
        "Power saved (%)": "15.0",
        "Stations asleep": "1.50",
        "Highest utilisation": "0.900",
        "Mean utilisation": "0.500",
    }
    means = {name: float(row["mean"]) for name, row in written.csv("curves", "metric").items()}
    expected = {"power_saved_percent": 15, "asleep": 1.5, "max_utilisation": 0.9}
    assert means.items() >= {**expected, "served_percent": 80}.items()
    for table in ("power", "curve-asleep"):
        assert "every station at full power" in written.tex(table)
    assert "up to 2 threads" in written.tex("method")


def test_all_solvers_save_power_against_one_baseline(tmp_path):
    """The sleeper's own answer would draw 125 W with all awake, but 100 W is enough for that."""

    def draws(solver, power_w, awake_power_w, **fields):
        state = metrics(power_w=power_w, awake_power_w=awake_power_w, asleep=1)
        return run(0, solver, -power_w, objective="total-power", metrics=state, **fields)

    records = [draws("sleeper", 80.0, 125.0), draws("plain", 99.0, 100.0)]
    runs = reported(tmp_path, [*records, draws("overfull", 50.0, 60.0, violations=1)]).csv("runs")
    assert [row["power_saved_percent"] for row in runs.values()] == ["20", "1", "50"]


def test_a_failure_never_counts_as_a_cost_of_zero(tmp_path):
    cost = {"objective": "total-power", "metrics": metrics(power_w=300.0)}
    records = [run(0, "a", -300.0, **cost), run(1, "a", status="error", objective="total-power")]
    row = reported(tmp_path, records).csv("summary")["a"]
    assert (row["power_w"], row["quantity"], row["mean_rate"]) == ("", "", "1")


def test_a_sweep_over_the_objective_takes_each_gap_under_its_own(tmp_path):
    records = []
    for place, (alpha, best, value) in enumerate([(0.5, 10.0, 9.0), (2, -4.0, -5.0)]):
        fields = {"objective": f"alpha-fair[alpha={alpha}]", "instance_digest": "one"}
        fields |= at(0, **{"objective.alpha": alpha})
        records += [exact(place, best, **fields), run(place, "a", value, **fields)]
    reported(tmp_path, records, study={"metrics": ["gap"]})
    gaps = [float(row["mean"]) for row in read_csv(tmp_path / "curves.csv") if row["solver"] == "a"]
    assert gaps == pytest.approx([19, 20])


def test_a_setting_takes_the_place_of_no_column(tmp_path):
    row = reported(tmp_path, [exact(0, 10.0, **at(0, value=3))], study={}).csv("runs")["exact"]
    assert (row["setting_value"], row["value"]) == ("3", "10")


def test_the_method_sets_its_mathematics_and_no_name_as_mathematics(tmp_path):
    description = "M = {20, 40} and S = 10; loss is 128.1 + 37.6 log10(d/km) dB; noise is -174 dBm."
    records = [exact(0, 1.0, "M = 5 $x$", objective="log-rate", **at(0, users=10))]
    text = reported(tmp_path, records, study={"description": description}).tex("method")
    for formula in (
        r"$M \in \{20,\allowbreak 40\}$ and $S = 10$",
        r"$128.1 + 37.6 \log_{10}(d/\mathrm{km})$ dB",
        "$-174$ dBm",
        r"$\sum_k \ln R_k$, where $R_k$ is",
        "$10^{-6}$.",
        r"compared M = 5 \$x\$.",
    ):
        assert formula in text
