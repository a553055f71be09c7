"""Stations at the places of a table."""

import numpy as np
import pytest

from eea_bench import InputError, Scenario, generate, load
from eea_bench.scenario.sites import area_round

OPENCELLID = (
    "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,signal\n"
)
CELLS = "".join(
    f"LTE,262,1,5,{cell},0,{lon},{lat},1000,9,1,1459692000,1459692000,0\n"
    for cell, (lon, lat) in enumerate([(13, 60), (13, 60), (13.01, 60), (13, 60.01)])
)


def made(tmp_path, text, **settings):
    (tmp_path / "sites.csv").write_text(text)
    return generate(Scenario(sites=tmp_path / "sites.csv", threshold_db=None, **settings))


@pytest.mark.parametrize(
    "text",
    [OPENCELLID + CELLS, CELLS, "Latitude;Longitude\n60;179,995\n60;-179,995\n60,01;179,995\n"],
    ids=["OpenCelliD", "with no header", "across the date line"],
)
def test_degrees_become_metres_east_and_north(tmp_path, text):
    """At 60°, a degree is 55,800 m of longitude and 111,412 m of latitude."""
    instance = made(tmp_path, text, picos=0)
    first, east, north = instance.station_positions_m
    assert east - first == pytest.approx([558.0, 0], abs=0.1)
    assert north - first == pytest.approx([0, 1114.1], abs=0.1)
    assert instance.user_count == 90


def test_a_tier_is_taken_from_the_table_or_else_placed_at_random(tmp_path):
    text = "x_m,y_m,tier\n500000,4000000,Macro\n500900,4000000,\n500400,4000100,pico\n"
    instance = made(tmp_path, text, tiers=Scenario.from_preset("three-tier").tiers)
    assert [each.tier for each in instance.stations] == ["macro"] * 2 + ["pico"] + ["femto"] * 16
    assert instance.station_positions_m[2].tolist() == [500400, 4000100]
    assert np.abs(instance.user_positions_m - [500450, 4000000]).max() < 900


def test_users_are_uniform_round_the_sites():
    sites = np.array([0, 1000, 1000j, 1000 + 1000j])
    users = area_round(sites, 1).uniform(40_000, np.random.default_rng(0)) - (500 + 500j)
    inside = (np.abs(users.real) < 500) & (np.abs(users.imag) < 500)
    assert abs(users.mean()) < 10 and inside.mean() == pytest.approx(1 / 3.75, abs=0.01)


def test_one_site_is_a_network_and_a_preset_gives_it_sectors(cli, tmp_path):
    (tmp_path / "a.csv").write_text("x_m,y_m\n0,0\n")
    cli("generate", "--out", "a.json", "--sites", "a.csv", "--preset", "uma-calibration")
    assert load("a.json").station_count == 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y\n1,2\n", "expected the columns x_m and y_m, or lat and lon"),
        ("lat,lon\n139.7,35.6\n", "row 2.*swapped"),
        ("lat,lon\n52.5,13.4\n52.6,\n52.7,13.5\n", "row 3, column 2"),
        ("lat,lon\n52.5,13.4\n0,0\n", "look for a stray row"),
        ("x_m,y_m,tier\n0,0,macro\n9,9,micro\n", "unknown tier 'micro'"),
    ],
)
def test_a_wrong_table_is_refused_with_the_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"sites.csv: .*{cause}"):
        made(tmp_path, text)
