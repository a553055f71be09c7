"""Named sets of settings, which any other setting overrides."""

from typing import Any

# TR 38.901, Tables 7.2-1 and 7.8-1, at 6 GHz.
_CALIBRATION = {
    "cells": 19,
    "wrap_around": True,
    "turn_deg": 30,
    "sectors": 3,
    "min_to_wall": True,
    "picos": 0,
    "antennas": 1,
    "streams": 1,
    "carrier_ghz": 6,
    "bandwidth_hz": 20e6,
    "noise_figure_db": 9,
    "threshold_db": None,
}

PRESETS: dict[str, dict[str, Any]] = {
    "uma-calibration": {
        **_CALIBRATION,
        "propagation": "uma",
        "site_distance_m": 500,
        "macro_dbm": 49,
    },
    "umi-calibration": {
        **_CALIBRATION,
        "propagation": "umi",
        "site_distance_m": 200,
        "macro_dbm": 44,
        "min_macro_user_m": 10,
    },
    # The numbers of the last two are ours.
    "three-tier": {
        "tiers": {
            "macro": {},
            "pico": {},
            "femto": {
                "count": 8,
                "power_dbm": 20,
                "amplifier": 8,
                "circuit_power_w": 4.8,
                "min_user_m": 3,
            },
        },
    },
    "mmwave": {
        "propagation": "uma",
        "site_distance_m": 500,
        "wrap_around": True,
        "turn_deg": 30,
        "sectors": 3,
        "antennas": 16,
        "streams": 4,
        "carrier_ghz": 3.5,
        "bandwidth_hz": 20e6,
        "noise_figure_db": 9,
        "indoor_share": 0.2,
        "picos": 6,
        "pico_bandwidth_hz": 200e6,
        "tiers": {"macro": {}, "pico": {"carrier_ghz": 28, "antennas": 64}},
    },
}
