"""The large-scale channel of 3GPP TR 38.901, for UMa and UMi street canyon: a function a table.

`model` is "uma" or "umi". Distances are along the ground. Distances and heights are in metres,
frequencies in GHz and angles in degrees.
"""

import numpy as np

from eea_bench.model.arrays import Bools, Floats

CARRIERS_GHZ = (0.5, 100.0)
DISTANCES_M = (10.0, 5000.0)
STATION_HEIGHT_M = {"uma": 25.0, "umi": 10.0}
OUTDOOR_HEIGHT_M = 1.5

_LIGHT_M_PER_NS = 0.3


def element_gain_dbi(zenith: Floats, off_boresight: Floats) -> Floats:
    """Table 7.3-1. Its limits of 30 dB on each cut are implied by that on their sum."""
    return 8 - np.minimum(12 * ((zenith - 90) ** 2 + off_boresight**2) / 65**2, 30)


def column_gain_db(zenith: Floats, elements: int, downtilt: float) -> Floats:
    """Equation (7.3-1): a vertical column at half a wavelength, steered below the horizon."""
    half_step = (np.cos(np.radians(zenith)) - np.cos(np.radians(90 + downtilt))) / 2
    power = elements * (np.sinc(elements * half_step) / np.sinc(half_step)) ** 2
    return 10 * np.log10(np.maximum(power, 1e-20))


def los_probability(model: str, outdoor_distance: Floats, user_height: Floats) -> Floats:
    """Table 7.4.2-1."""
    near = 18 / np.maximum(outdoor_distance, 18)
    if model == "umi":
        return near + np.exp(-outdoor_distance / 36) * (1 - near)
    at_street_level = near + np.exp(-outdoor_distance / 63) * (1 - near)
    return at_street_level * (1 + _above_roofs(outdoor_distance, user_height))


def environment_height(model: str, distance: Floats, user_height: Floats, draw: Floats) -> Floats:
    """h_E, by note 1 of Table 7.4.1-1, from a uniform draw for each link."""
    if model == "umi":
        return np.ones_like(draw)
    odds = _above_roofs(distance, user_height)
    beyond = draw * (1 + odds) - 1  # Negative with probability 1 / (1 + C), else uniform up to C.
    choices = np.maximum((user_height - 1.5 - 12) // 3 + 1, 1)
    return np.where(beyond < 0, 1.0, 12 + 3 * np.floor(choices * beyond / np.maximum(odds, 1e-99)))


def path_loss_db(
    model: str,
    distance: Floats,
    carrier: float,
    station_height: float,
    user_height: Floats,
    environment: Floats,
    los: Bools,
) -> Floats:
    """Table 7.4.1-1, with its breakpoint d'_BP."""
    rise = station_height - user_height
    bend = (
        4 * (station_height - environment) * (user_height - environment) * carrier / _LIGHT_M_PER_NS
    )
    log_d, log_f = np.log10(np.hypot(distance, rise)), np.log10(carrier)
    log_bend = np.log10(np.maximum(bend**2 + rise**2, 1e-9))
    if model == "uma":
        near = 28.0 + 22 * log_d + 20 * log_f
        far = 28.0 + 40 * log_d + 20 * log_f - 9 * log_bend
        blocked = 13.54 + 39.08 * log_d + 20 * log_f - 0.6 * (user_height - 1.5)
    else:
        near = 32.4 + 21 * log_d + 20 * log_f
        far = 32.4 + 40 * log_d + 20 * log_f - 9.5 * log_bend
        blocked = 22.4 + 35.3 * log_d + 21.3 * log_f - 0.3 * (user_height - 1.5)
    clear = np.where(distance <= bend, near, far)
    return np.where(los, clear, np.maximum(clear, blocked))


def shadowing_db(model: str, los: Bools, indoor: Bools) -> Floats:
    """The standard deviation: Table 7.4.1-1, and Table 7.5-6 indoors."""
    return np.where(indoor, 7.0, np.where(los, 4.0, 6.0 if model == "uma" else 7.82))


def wall_loss_db(carrier: float, high_loss: Bools, indoor_distance: Floats, draw: Floats) -> Floats:
    """Table 7.4.3-2, from a normal draw for each user, with the materials of Table 7.4.3-1.

    Coated glass is as in the releases up to 17, with which 3GPP's calibration was made.
    """
    glass, coated_glass, concrete = (
        10 ** (-loss_db / 10)
        for loss_db in (2 + 0.2 * carrier, 23 + 0.3 * carrier, 5 + 4 * carrier)
    )
    passed = np.where(high_loss, 0.7 * coated_glass + 0.3 * concrete, 0.3 * glass + 0.7 * concrete)
    return 5 - 10 * np.log10(passed) + 0.5 * indoor_distance + np.where(high_loss, 6.5, 4.4) * draw


def _above_roofs(distance: Floats, user_height: Floats) -> Floats:
    """C(d, h_UT), which Table 7.4.2-1 and note 1 of Table 7.4.1-1 share."""
    by_distance = 1.25 * (distance / 100) ** 3 * np.exp(-distance / 150) * (distance > 18)
    return by_distance * (np.maximum(user_height - 13, 0) / 10) ** 1.5
