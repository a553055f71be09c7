"""The tables of TR 38.901 at points worked out apart, and 3GPP's calibration."""

import math

import numpy as np
import pytest

from eea_bench import Scenario, generate
from eea_bench.scenario.channel import tr38901
from tests.benchmarks.measure_calibration import deviations
from tests.places import shared


def loss(model, distance, los, carrier=3.5, user_height=1.5):
    mast = tr38901.STATION_HEIGHT_M[model]
    return tr38901.path_loss_db(model, np.array(distance), carrier, mast, user_height, 1.0, los)


@pytest.mark.parametrize(
    ("model", "distance", "los", "expected_db"),
    [
        ("uma", 100, True, 83.14),
        ("uma", 1000, True, 109.41),
        ("uma", 100, False, 103.04),
        ("umi", 100, True, 85.31),
        ("umi", 1000, True, 119.15),
        ("umi", 100, False, 104.64),
    ],
)
def test_path_loss_on_either_side_of_the_breakpoint(model, distance, los, expected_db):
    assert loss(model, distance, los) == pytest.approx(expected_db, abs=0.01)


@pytest.mark.parametrize(("model", "bend_m"), [("uma", 560), ("umi", 210)])
def test_path_loss_is_continuous_at_the_breakpoint_and_steepens_there(model, bend_m):
    before, at, after = loss(model, [bend_m * 0.99, bend_m, bend_m / 0.99], True)
    assert (after - at) / (at - before) == pytest.approx(40 / 21.5, rel=0.03)


def test_line_of_sight_is_sure_nearby_and_likelier_above_the_roofs():
    assert tr38901.los_probability("uma", np.array([0, 18]), 22.5).tolist() == [1, 1]
    street = 0.18 + 0.82 * math.exp(-100 / 63)
    assert tr38901.los_probability("uma", 100, np.array([1.5, 13, 23])) == pytest.approx(
        [street, street, street * (1 + 1.25 * math.exp(-2 / 3))]
    )
    assert tr38901.los_probability("umi", 100, 23) == pytest.approx(0.231, abs=1e-3)


def test_the_environment_is_one_metre_high_or_as_high_as_a_floor_below_the_user():
    draws = (np.arange(10_000) + 0.5) / 10_000
    heights, counts = np.unique(
        tr38901.environment_height("uma", 100.0, 22.5, draws), return_counts=True
    )
    odds = 1.25 * math.exp(-2 / 3) * 0.95**1.5
    assert heights.tolist() == [1, 12, 15, 18, 21]
    assert counts / 10_000 == pytest.approx(np.array([4, *[odds] * 4]) / (4 + 4 * odds), abs=1e-3)


def test_walls_and_antennas():
    walls = tr38901.wall_loss_db(28, np.array([False, True]), 10, 0)
    assert walls == pytest.approx([22.83, 42.95], abs=0.01)
    element = tr38901.element_gain_dbi(np.array([90, 90, 122.5, 90]), np.array([0, 32.5, 0, 180]))
    assert element == pytest.approx([8, 5, 5, -22])
    zenith = np.linspace(1, 179, 50)
    phases = np.pi * np.outer(np.cos(np.radians(zenith)) - np.cos(np.radians(102)), np.arange(10))
    summed = np.abs(np.exp(1j * phases).sum(axis=1)) ** 2 / 10
    assert tr38901.column_gain_db(zenith, 10, 12) == pytest.approx(10 * np.log10(summed))


def test_sectors_face_30_150_and_270_degrees_and_their_neighbours():
    instance = generate(Scenario.from_preset("uma-calibration", wrap_around=False))
    bearing = np.angle(instance.user_positions_m @ [1, 1j], deg=True)
    assert np.array_equal(instance.gain_db[:3].argmax(axis=0), (bearing + 30) % 360 // 120)
    assert instance.station_positions_m[3] == pytest.approx([433.01, 250])


def test_a_new_carrier_keeps_positions_line_of_sight_and_shadowing():
    low, high = (
        generate(Scenario.from_preset("uma-calibration", carrier_ghz=ghz, indoor_share=0))
        for ghz in (30, 60)
    )
    assert np.array_equal(low.user_positions_m, high.user_positions_m)
    assert low.gain_db - high.gain_db == pytest.approx(20 * math.log10(2), abs=0.011)


@pytest.mark.parametrize("model", ["UMa", "UMi"])
def test_the_presets_meet_the_calibration_of_3gpp(model):
    table = shared("outside/r1_165974_6ghz.csv")
    for quantity, percentile, from_mean_db, is_inside in deviations(model, table, drops=40):
        assert abs(from_mean_db) < 1.5, (quantity, percentile)
        assert is_inside or percentile not in (5, 50, 95), (quantity, percentile)
