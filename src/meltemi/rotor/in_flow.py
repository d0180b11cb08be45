"""A blade's loads in a flow that already holds the rotor's own induction."""

from typing import NamedTuple

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.rotor.bem import Rotor, loss_exponents


class Loads(NamedTuple):
    """The loads at each station, summed over the blades, in air of unit density."""

    thrust: FloatArray
    torque: FloatArray
    alpha_deg: FloatArray


def loads(
    rotor: Rotor,
    chord_m: FloatArray,
    twist_deg: FloatArray,
    axial_m_s: FloatArray,
    across_m_s: FloatArray,
) -> Loads:
    """Computes the loads from the azimuthal means of the relative velocity at each station.

    The induction at a blade is 1 / F times the mean, with Prandtl's F. The extra part is normal
    to the relative wind, and (1 / F − 1) B Γ / (4 π r sin φ) in size. That needs no undisturbed
    speed, of which a duct has none.
    """
    solidity = rotor.blades * chord_m / (2 * np.pi * rotor.radius_m)
    mean_phi, exponents = np.arctan2(axial_m_s, across_m_s), np.array(loss_exponents(rotor))

    def coefficients(phi: FloatArray) -> FloatArray:
        alpha_deg = (np.degrees(phi) - twist_deg + 180) % 360 - 180
        stations = zip(alpha_deg, rotor.tables, strict=True)
        return np.array(
            [[np.interp(angle, t[0], t[row]) for row in (1, 2)] for angle, t in stations]
        ).T

    low, high = np.zeros_like(mean_phi), np.full_like(mean_phi, np.pi / 2)
    for _ in range(40):
        phi = (low + high) / 2
        loss = np.prod(2 / np.pi * np.arccos(np.exp(-exponents / np.sin(phi))), axis=0)
        induced = (1 / loss - 1) * solidity * coefficients(phi)[0] / 4
        is_low = np.sin(phi) * np.tan(mean_phi - phi) > induced
        low, high = np.where(is_low, phi, low), np.where(is_low, high, phi)
    phi = np.where((mean_phi > 0) & (mean_phi < np.pi / 2), phi, mean_phi)

    (cl, cd), sin, cos = coefficients(phi), np.sin(phi), np.cos(phi)
    speed_m_s = np.hypot(axial_m_s, across_m_s) * np.cos(mean_phi - phi)
    force = rotor.blades * chord_m * rotor.width_m * speed_m_s**2 / 2
    torque = force * (cl * sin - cd * cos) * rotor.radius_m
    return Loads(force * (cl * cos + cd * sin), torque, np.degrees(phi) - twist_deg)
