"""A sweep's scenario and drops, in the words of a paper."""

from collections import defaultdict

from eea_bench.report.load.grid import Axis, Grid, value_text
from eea_bench.report.wording import counted, series

_NETWORK = (
    "We simulated {cells} hexagonal cell(s) with sites {site_distance_m} m apart{wrap}, each with "
    "one macro station, {picos} pico stations and {users} users, {placed}. A macro transmits at "
    "{macro_dbm} dBm with M = {antennas} antennas and S = {streams} streams, and a pico at "
    "{pico_dbm} dBm. Their amplifier coefficients are {macro_amplifier} and {pico_amplifier}, "
    "a pico's circuit power is {pico_circuit_w} W, and a macro's {macro_circuit}. Path loss is "
    "{macro_loss_db} + {macro_slope_db} log10(d/km) dB from a macro and {pico_loss_db} + "
    "{pico_slope_db} log10(d/km) dB from a pico, with {shadowing_db} dB log-normal shadowing, "
    "and noise is {noise_dbm_per_hz} dBm/Hz over {bandwidth}. The least distances are "
    "{min_macro_pico_m} m (macro to pico), {min_pico_pico_m} m (pico to pico), "
    "{min_macro_user_m} m (macro to user) and {min_pico_user_m} m (pico to user). {threshold}"
)
_HOTSPOTS = "a share of {hotspot_share} within {hotspot_radius_m} m of a pico"
_PLACED = {"uniform": "placed uniformly", "hotspot": _HOTSPOTS}
_OUTAGE = {
    "drop": "users with no link that meets it are removed",
    "relax": "it is lifted for users with no link that meets it",
    "keep": "drops in which a user has no link that meets it are left out",
}


def setting_text(grid: Grid) -> str:
    swept = series(f"the {axis.meaning} over {_values(axis)}" for axis in reversed(grid.axes))
    fewest, most = (pick(rows.size for rows in grid.rows.values()) for pick in (min, max))
    drops = (f"{fewest} to " if fewest < most else "") + counted(most, "random drop")
    seed = "" if grid.study.seed is None else f" (seed {grid.study.seed})"
    return (
        f"{_network(grid)}We varied {swept}. Each point is a mean over {drops}{seed}, which are "
        "the same for every point and solver; intervals are 95% confidence intervals."
    )


def _values(axis: Axis) -> str:
    return f"{series(map(value_text, axis.values), most=20)} {axis.unit}".rstrip()


def _network(grid: Grid) -> str:
    if not grid.study.scenario:
        return ""
    words: dict[str, str] = defaultdict(lambda: "?")
    for name, value in grid.study.scenario.items():
        words[name] = f"{value:.8g}" if isinstance(value, float) else value_text(value)
    for axis in grid.axes:
        words[axis.setting] = "{" + ", ".join(map(value_text, axis.values)) + "}"
    hertz = grid.study.scenario.get("bandwidth_hz")
    words["bandwidth"] = (
        f"{hertz / 1e6:g} MHz" if isinstance(hertz, int | float) else f"{words['bandwidth_hz']} Hz"
    )
    words["wrap"] = {"true": " and wrap-around", "false": ""}.get(
        words["wrap_around"], ", with and without wrap-around"
    )
    placed = _PLACED.get(words["placement"], f"placed uniformly or with {_HOTSPOTS}")
    words["placed"] = placed.format_map(words)
    circuit = words["macro_circuit_w"]
    by_formula = "follows equation (4) of arXiv:1607.01085"
    words["macro_circuit"] = by_formula if circuit == "none" else f"is {circuit} W"
    outage = _OUTAGE.get(words["outage"], "users with no link that meets it are treated as stated")
    words["threshold"] = (
        "There is no SINR threshold. "
        if words["threshold_db"] == "none"
        else f"The SINR threshold is {words['threshold_db']} dB, and {outage}. "
    )
    return _NETWORK.format_map(words).replace("(s)", "" if words["cells"] == "1" else "s")
