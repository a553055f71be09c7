"""The two calibration presets against the 21 companies of 3GPP's R1-165974.

Run it as `python -m tests.benchmarks.measure_calibration TABLE.csv [FIGURE.png]`. The table has a
row for each `scenario` and `cdf_percent`, with the mean, min and max of each quantity.
"""

import csv
import sys
from functools import cache
from pathlib import Path

import numpy as np

from eea_bench import Scenario, generate

QUANTITIES = {"coupling_gain_db": "Coupling gain (dB)", "sinr_db": "SINR (dB)"}
MODELS = ("UMa", "UMi")
DROPS = 200


@cache
def samples(model, drops):
    """Each user on its strongest sector."""
    scenario = Scenario.from_preset(f"{model.lower()}-calibration")
    instances = (generate(scenario, drop=drop) for drop in range(drops))
    best = np.hstack(
        [(each.gain_db.max(axis=0), each.links.sinr.max(axis=0)) for each in instances]
    )
    return {"coupling_gain_db": best[0], "sinr_db": 10 * np.log10(best[1])}


def companies(model, table, quantity):
    """A row for each percentile: itself, and the mean, least and most."""
    with Path(table).open() as file:
        rows = [row for row in csv.DictReader(file) if row["scenario"] == f"{model}-6GHz"]
    names = ["cdf_percent", *(f"{quantity}_{each}" for each in ("mean", "min", "max"))]
    return np.array([[float(row[name]) for name in names] for row in rows])


def deviations(model, table, drops):
    for quantity in QUANTITIES:
        for percentile, mean, least, most in companies(model, table, quantity):
            ours = np.percentile(samples(model, drops)[quantity], percentile)
            yield quantity, percentile, ours - mean, least <= ours <= most


def draw(table, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 3.2), layout="constrained")
    shares = np.arange(1, 100)
    for axes, (quantity, title) in zip(figure.subplots(1, 2), QUANTITIES.items(), strict=True):
        for model, colour, marker in zip(MODELS, ("#0072B2", "#D55E00"), "os", strict=True):
            percentile, mean, least, most = companies(model, table, quantity).T
            ours = np.percentile(samples(model, DROPS)[quantity], shares)
            axes.plot(ours, shares, color=colour, linewidth=1, label=f"{model}, eea-bench")
            spread = [mean - least, most - mean]
            style = {"fmt": marker, "color": colour, "markersize": 3, "elinewidth": 0.8}
            axes.errorbar(mean, percentile, xerr=spread, label=f"{model}, 3GPP", **style)
        axes.set(xlabel=title, ylabel="Users below (%)", ylim=(0, 100))
        axes.grid(alpha=0.3)
    axes.legend(fontsize=8)
    figure.savefig(path, dpi=110)


def print_table(table, figure=None):
    print("| Preset | Quantity | At 5% | At 50% | At 95% | Furthest from the mean | In the range |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for model in MODELS:
        for quantity, title in QUANTITIES.items():
            rows = [row[1:] for row in deviations(model, table, DROPS) if row[0] == quantity]
            marks = " | ".join(f"{off:+.2f}" for at, off, _ in rows if at in (5, 50, 95))
            furthest, inside = max(abs(row[1]) for row in rows), sum(row[2] for row in rows)
            print(f"| {model} | {title} | {marks} | {furthest:.2f} | {inside} of {len(rows)} |")
    if figure:
        draw(table, figure)


if __name__ == "__main__":
    print_table(*sys.argv[1:])
