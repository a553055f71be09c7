"""Drops follow the paper's scenario, repeat from their seed, and say how they were made."""

import numpy as np
import pytest

import eea_bench
from eea_bench import InputError, Scenario, generate
from eea_bench.scenario.layout import hexagonal_layout


def points(positions):
    return positions[:, 0] + 1j * positions[:, 1]


def distances(instance):
    return np.abs(points(instance.station_positions_m)[:, None] - points(instance.user_positions_m))


def test_radio_settings_change_neither_positions_nor_shadowing():
    usual = generate(Scenario(outage="keep"), seed=3)
    other = generate(Scenario(outage="keep", pico_dbm=20, antennas=64, threshold_db=5), seed=3)
    assert np.array_equal(usual.gain_db, other.gain_db)
    assert np.array_equal(usual.user_positions_m, other.user_positions_m)
    assert len({usual.digest, generate(seed=4).digest, generate(seed=3, drop=1).digest}) == 3


def test_path_loss_and_shadowing_are_the_papers():
    instance = generate(Scenario(threshold_db=None))
    decades = np.log10(distances(instance) / 1000)
    mean_loss = np.vstack([128.1 + 37.6 * decades[:7], 140.7 + 36.7 * decades[7:]])
    assert (instance.gain_db + mean_loss).std() == pytest.approx(8, abs=0.2)
    bare = generate(Scenario(threshold_db=None, shadowing_db=0))
    assert -bare.gain_db == pytest.approx(mean_loss, abs=0.02)


@pytest.mark.parametrize("cells", [1, 2, 5, 7, 20])
def test_users_lie_in_their_own_cell_and_keep_their_distance(cells):
    apart = distances(generate(Scenario(cells=cells, threshold_db=None)))
    assert apart[:cells].argmin(axis=0).tolist() == np.repeat(np.arange(cells), 30).tolist()
    assert apart[:cells].min() >= 35 - 0.02 and apart[:cells].min(axis=0).max() <= 577.4
    assert apart[cells:].min() >= 10 - 0.02


def test_users_are_uniform_over_the_hexagon():
    users = hexagonal_layout(1, 1000, False).uniform_in_cell(0, 50_000, np.random.default_rng(0))
    assert abs(users.mean()) < 5
    assert (np.abs(users) < 500).mean() == pytest.approx(np.pi / (2 * np.sqrt(3)), abs=0.005)


@pytest.mark.parametrize("cells", [3, 4, 7, 12, 19, 37])
def test_with_wrap_around_every_site_sees_the_same_network(cells):
    layout = hexagonal_layout(cells, 1000, True)
    seen = np.sort(layout.distances_m(layout.sites, layout.sites), axis=1)
    assert seen == pytest.approx(np.tile(seen[0], (cells, 1)), abs=1e-6)
    assert seen[0, 1 : min(cells, 7)] == pytest.approx(1000)


def test_hotspot_users_gather_round_picos():
    apart = distances(generate(Scenario(placement="hotspot", threshold_db=None)))
    assert 140 <= (apart[7:].min(axis=0) <= 40.02).sum() <= 150


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"cells": 5, "wrap_around": True}, "nearest are 4 and 7"),
        ({"streams": 200}, "more streams"),
        ({"users": 0}, "users"),
        ({"pico_dbm": float("nan")}, "pico_dbm"),
        ({"min_macro_user_m": 900}, "do not fit"),
    ],
)
def test_impossible_settings_are_named(settings, cause):
    with pytest.raises(InputError, match=cause):
        generate(Scenario(**settings))


def test_a_file_records_enough_to_make_it_again(cli):
    done = cli("generate", "--out", "drops", "--count", 2, "--seed", 5, "--threshold-db", 8)
    stored = eea_bench.load("drops/cells7-seed5-drop1.json")
    origin = stored.origin
    again = generate(Scenario(**origin["scenario"]), seed=origin["seed"], drop=origin["drop"])
    assert again.digest == stored.digest
    assert f"{210 - stored.user_count} users in outage: dropped" in done.out
