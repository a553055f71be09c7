"""Poisson networks, any tiers, the limits of the general problem, and what is said of them."""

from dataclasses import replace

import numpy as np
import pytest

from eea_bench import InputError, Scenario, generate, load
from eea_bench.scenario.description import describe
from eea_bench.scenario.layout import hexagonal_layout
from eea_bench.scenario.presets import PRESETS
from eea_bench.scenario.wrap import period_of

FEMTO = {"count": 2, "power_dbm": 20}


@pytest.mark.parametrize(
    ("settings", "digest"),
    [
        ({}, "712e5388a18f"),
        ({"cells": 19, "wrap_around": True, "placement": "hotspot"}, "5e5d3b475049"),
        ({"cells": 3, "picos": 0, "threshold_db": None}, "f52c7addfa93"),
    ],
)
def test_a_seed_gives_the_drop_that_it_gave_in_the_first_release(settings, digest):
    assert generate(Scenario(**settings), seed=7, drop=7).digest.startswith(digest)


def test_poisson_counts_have_their_mean_as_variance_and_stations_keep_no_distance():
    scenario = Scenario(layout="poisson", wrap_around=True, users=2, threshold_db=None)
    drops = [generate(scenario, drop=drop) for drop in range(300)]
    tiers = [[station.tier for station in each.stations] for each in drops]
    counts = np.array([(each.count("macro"), each.count("pico")) for each in tiers])
    counts = np.column_stack([counts, [each.user_count for each in drops]])
    assert counts.mean(axis=0) == pytest.approx([7, 28, 14], rel=0.06)
    assert counts.var(axis=0) == pytest.approx([7, 28, 14], rel=0.25)
    area, nearest = hexagonal_layout(7, 1000, True), []
    for places in (each.station_positions_m @ [1, 1j] for each in drops):
        nearest.extend(np.sort(area.distances_m(places, places))[:, 1])
    density = 5 / (np.sqrt(3) / 2 * 1000**2)
    assert np.mean(nearest) == pytest.approx(0.5 / np.sqrt(density), rel=0.02)


def test_many_poisson_users_keep_their_least_distance_across_the_wrap():
    instance = generate(Scenario(layout="poisson", wrap_around=True, users=900, min_pico_user_m=35))
    area = hexagonal_layout(7, 1000, True)
    places = (each @ [1, 1j] for each in (instance.station_positions_m, instance.user_positions_m))
    assert 34.98 < area.distances_m(*places).min() < 35.5


def test_wrapped_offsets_lead_to_the_nearest_copy():
    area = hexagonal_layout(19, 500, True, 30)
    users = area.uniform(200, np.random.default_rng(0))
    copies = np.append(area.period * np.exp(1j * np.pi / 3 * np.arange(6)), 0)
    every = (area.sites[:, None] - users)[..., None] + copies
    nearest = np.take_along_axis(every, np.abs(every).argmin(axis=2)[..., None], 2)[..., 0]
    assert area.offsets_m(area.sites, users) == pytest.approx(nearest)
    assert period_of(generate(Scenario.from_preset("uma-calibration")).origin) == area.period


def test_each_tier_has_its_own_settings_and_only_its_band_interferes():
    own = {"band": "own", "bandwidth_hz": 4e7, "max_users": 3, "sleep_power_w": 1, "antennas": 4}
    tiers = {"macro": {"power_dbm": 40}, "femto": FEMTO | own}
    instance = generate(Scenario(cells=1, tiers=tiers, threshold_db=None))
    macro, femto, _ = instance.stations
    assert (macro.power_dbm, macro.antennas, macro.bandwidth_hz) == (40, 100, 1e7)
    assert (femto.tier, femto.max_users, femto.sleep_power_w) == ("femto", 3, 1)
    first, second = 10 ** ((20 + instance.gain_db[1:]) / 10)
    sinr = 4 * first / (second + 4e7 * 10**-17.4)
    assert instance.links.rate[1] == pytest.approx(40 * np.log2(1 + sinr))


def test_demands_come_in_their_shares_and_a_user_keeps_its_class():
    scenario = Scenario(users=300, sharing="demand", min_rate=(1, 5), class_shares=(3, 1))
    light, heavy = generate(scenario), generate(replace(scenario, demand_scale=2))
    assert (light.min_rate == 5).mean() == pytest.approx(0.25, abs=0.03)
    assert np.array_equal(2 * light.min_rate, heavy.min_rate)
    assert np.array_equal(light.gain_db, generate(Scenario(users=300)).gain_db)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_takes_other_options_and_its_file_can_make_it_again(cli, preset):
    words = ["--cells", 3, "--picos", 2, "--pico-dbm", 21, "--antennas", 100, "--shadowing-db", 8]
    done = cli(
        "generate", "--out", "a.json", "--preset", preset, *words, "--tier", "pico.streams=1"
    )
    stored = load("a.json")
    assert not done.err and stored.stations[0].antennas == 100
    assert [each.power_dbm for each in stored.stations if each.tier == "pico"] == [21] * 6
    again = Scenario(**stored.origin["scenario"])
    assert generate(again).digest == stored.digest
    assert {tier.shadowing_db for tier in again.full_tiers} == {8}


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"carrier_ghz": 3.5e9}, "from 0.5 to 100, got .* in GHz"),
        ({"tiers": {"femto": FEMTO}}, "list `macro` first"),
        ({"tiers": {"macro": {}, "femto": {"count": 2}}}, "needs power_dbm"),
        ({"tiers": {"macro": {"power": 2}}}, "did you mean 'power_dbm'"),
        ({"tiers": {"macro": {"power_dbm": 2}}, "macro_dbm": 3}, "are one setting"),
        ({"tiers": {"macro": {}}, "pico_dbm": 3}, "there is no tier pico"),
        (
            {"tiers": {"macro": {}, "pico": {"carrier_ghz": 28}}, "propagation": "uma"},
            "share a band",
        ),
        ({"sharing": "demand"}, "needs min_rate"),
        ({"min_rate": (1, 2), "class_shares": (1, 2, 3)}, "one for each value"),
    ],
)
def test_settings_that_contradict_each_other_are_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        Scenario(**settings)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--bandwidth-hz 20", "20 MHz is 20e6"),
        ("--pico-bandwidth-hz 100", "bandwidth_hz = 100 is unusual"),
        ("--macro-slope-db 3.76", "macro_slope_db = 3.76 is unusual"),
        ("--min-rate 1e6", "never in bit/s"),
        ("--site-distance-m 0.5e1", "not kilometres"),
        ("--carrier-ghz 28", "carrier_ghz has no effect"),
        ("--propagation uma --pico-loss-db 130", "pico_loss_db has no effect"),
        ("--propagation uma --picos 0 --site-distance-m 9000", "path loss is extrapolated"),
        (
            "--propagation umi --picos 20 --users 900 --min-pico-user-m 0",
            "take the path loss at 10",
        ),
        ("--propagation uma --tier macro.height_m=40", "for stations at 25 m"),
    ],
)
def test_a_likely_slip_is_said_once(cli, options, words):
    done = cli("generate", "--out", "drops", "--count", 2, "--cells", 3, *options.split())
    assert done.err.count(words) == 1


def test_the_description_is_that_of_the_scenario_used():
    text = describe(
        {"preset": "mmwave"}, {"pico_dbm": [24, 30], "layout": ["hexagonal", "poisson"]}
    )
    assert "UMi street canyon model of 3GPP TR 38.901 at 28 GHz" in text
    assert "pico transmits at {24, 30} dBm" in text and "20 MHz (macro) and 200 MHz (pico)" in text
    assert "layout poisson, stations and users are Poisson processes on 1.52 km²" in text
    assert "log10" not in text and "128.1 + 37.6 log10(d/km)" in describe({})
