"""How runs that fail enter a sweep's means."""

import pytest

from tests.report.folders import exact, read_csv, reported, run


def swept(folder, objective, metric):
    def at(drop):
        tags = {"drop": drop, "point": {"users": 10}, "placed_users": 10, "outage_users": drop}
        return {"tags": tags, "objective": objective}

    records = [
        *(exact(drop, 10.0, **at(drop)) for drop in range(4)),
        run(0, "a", 9.0, **at(0)),
        run(1, "a", 10.0, **at(1)),
        run(2, "a", 13.0, violations=2, repaired_value=7.0, **at(2)),
        run(3, "a", status="error", **at(3)),
    ]
    written = reported(folder, records, study={"metrics": [metric]})
    rows = read_csv(folder / "curves.csv")
    return written, next(row for row in rows if (row["solver"], row["metric"]) == ("a", metric))


@pytest.mark.parametrize(
    ("metric", "mean"),
    [
        ("gap", (10 + 0 + 30 + 100) / 4),
        ("value", (9 + 10 + 13 + 0) / 4),
        ("feasible", 50),
        ("violations", (2 + 10) / 4),
        ("mean_rate", 3 * 2 / 4),
        ("runtime_s", 0.5),
        ("charged_runtime_s", (0.51 * 60.01) ** 0.5 - 0.01),
    ],
)
def test_no_run_is_dropped_from_a_mean(tmp_path, metric, mean):
    written, row = swept(tmp_path, "sum-ee", metric)
    assert float(row["mean"]) == pytest.approx(mean)
    assert float(row["lower95"]) <= float(row["mean"]) <= float(row["upper95"])
    assert (row["drops"], row["violating"], row["unanswered"]) == ("4", "1", "1")
    assert written.table("a")[0]["a"].endswith("†‡") == (metric != "feasible")
    assert written.table("Users in outage")[0]["Share in outage"] == "15.00%"


def test_a_missing_log_ee_value_does_not_count_as_zero_which_would_be_high(tmp_path):
    assert swept(tmp_path, "log-ee", "value")[1]["mean"] == ""
