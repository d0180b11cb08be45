"""A blade's loads, and their derivatives, in a flow that already holds the rotor's induction."""

from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from meltemi.arrays import FloatArray
from meltemi.rotor.bem import Rotor, loss_exponents, tables_of
from meltemi.rotor.tip_loss import goodman, prandtl

_STEP = 1e-30  # imaginary; it differentiates without any cancellation
_SECTIONS, _ROUNDS = 16, 4  # of the search for the inflow angle
_LAST: list[Any] = []


class Inputs(NamedTuple):
    """What each station's load depends on. The velocities are azimuthal means."""

    axial_m_s: Any
    across_m_s: Any  # the blade's own speed, and the swirl
    chord_m: Any
    twist_deg: Any
    gap_m: Any  # between the tip and the wall; infinite without a wall


class Loads(NamedTuple):
    """The loads at each station, summed over the blades, in a fluid of unit density."""

    forces: FloatArray  # (2, stations): the thrust, and the force that turns the rotor
    slopes: FloatArray  # (2, inputs, stations)
    alpha_deg: FloatArray
    reynolds: FloatArray


def _cubics_of(rotor: Rotor) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The polars' ln Re, angles and cubics. Those of the last rotor are cached, since fitting them
    takes longer than a flow from a warm start."""
    polars = rotor.polars_by_reynolds or rotor.polars
    if not _LAST or _LAST[0] is not polars:
        by_reynolds = dict(sorted(rotor.polars_by_reynolds.items())) or {1.0: rotor.polars}
        tables = tables_of([polar for each in by_reynolds.values() for polar in each])
        coefficients = tables[:, 1:].reshape(len(by_reynolds), len(rotor.polars), 2, -1)
        cubics = PchipInterpolator(tables[0, 0], coefficients, axis=-1).c
        _LAST[:] = polars, (np.log(list(by_reynolds)), tables[0, 0], cubics)
    return _LAST[1]


class Elements:
    """A rotor's blade elements, with polars that are smooth enough for Newton's method."""

    def __init__(self, rotor: Rotor, viscosity_m2_s: float) -> None:
        self._rotor, self._viscosity_m2_s = rotor, viscosity_m2_s
        self._log_reynolds, self._alpha_deg, self._cubics = _cubics_of(rotor)

    def loads(self, inputs: Inputs) -> Loads:
        """The induction at a blade is 1 / F times the mean, for the tip and hub loss F.

        The extra part is normal to the relative wind, and (1 / F − 1) B Γ / (4 π r sin φ) in size.
        That needs no undisturbed speed, of which a duct has none.
        """
        plain = Inputs(*np.broadcast_arrays(*inputs))
        # Each row steps one input, and the last steps the inflow angle.
        steps = 1j * _STEP * np.eye(len(plain) + 1)[:, :, None]
        stepped = Inputs(*(each + step for each, step in zip(plain, steps, strict=False)))
        phi, mean_phi = self._inflow_angle(plain), _mean_angle(stepped)
        imbalance = self._imbalance(phi + steps[-1], stepped)
        # One step of Newton's method polishes the root, and gives it its derivatives.
        phi = phi - imbalance / (imbalance[-1].imag / _STEP)
        is_windmilling = (mean_phi.real > 0) & (mean_phi.real < np.pi / 2)
        phi = np.where(is_windmilling, phi, mean_phi)

        (cl, cd), sin, cos = self._lift_and_drag(phi, stepped), np.sin(phi), np.cos(phi)
        speed_m_s, rotor = _mean_speed_m_s(stepped) * np.cos(mean_phi - phi), self._rotor
        force = rotor.blades * stepped.chord_m * rotor.width_m * speed_m_s**2 / 2
        forces = force * np.array([cl * cos + cd * sin, cl * sin - cd * cos])
        alpha_deg = np.degrees(phi[0].real) - plain.twist_deg
        slopes = forces[:, :-1].imag / _STEP
        return Loads(forces[:, 0].real, slopes, alpha_deg, self._reynolds(plain))

    def _inflow_angle(self, inputs: Inputs) -> FloatArray:
        """Narrows down the highest root, which near stall is the one with the least induction."""
        low, width = np.zeros_like(inputs.chord_m), np.pi / 2
        for _ in range(_ROUNDS):
            width /= _SECTIONS
            count = np.arange(1, _SECTIONS)[:, None]
            is_below = self._imbalance(low + width * count, inputs) > 0
            low = low + width * (is_below * count).max(axis=0)
        angle: FloatArray = low + width / 2
        return angle

    def _imbalance(self, phi: Any, inputs: Inputs) -> Any:
        rotor, sin = self._rotor, np.sin(phi)
        solidity = rotor.blades * inputs.chord_m / (2 * np.pi * rotor.radius_m)
        lift = self._lift_and_drag(phi, inputs)[0]
        induced = (1 / self._loss(sin, inputs.gap_m) - 1) * solidity * lift / 4
        return sin * np.tan(_mean_angle(inputs) - phi) - induced

    def _loss(self, sin: Any, gap_m: Any) -> Any:
        rotor, (tip, hub) = self._rotor, loss_exponents(self._rotor)
        loss = prandtl(hub / sin) if np.isfinite(hub).all() else 1.0
        if not (rotor.tip_loss and (gap_m.real > 0).all()):
            return loss
        if np.isinf(gap_m).any():
            return loss * prandtl(tip / sin)
        return loss * goodman(tip / sin, rotor.blades * gap_m / (2 * rotor.tip_radius_m * sin))

    def _reynolds(self, inputs: Inputs) -> Any:
        return _mean_speed_m_s(inputs) * inputs.chord_m / self._viscosity_m2_s

    def _lift_and_drag(self, phi: Any, inputs: Inputs) -> Any:
        """Interpolates by cubics in the angle of attack, and linearly in ln Re."""
        alpha_deg, angles = phi * (180 / np.pi) - inputs.twist_deg, self._alpha_deg
        alpha_deg = alpha_deg - 360 * np.round(alpha_deg.real / 360)
        row = np.clip(np.searchsorted(angles, alpha_deg.real) - 1, 0, len(angles) - 2)
        beyond, station = (alpha_deg - angles[row])[..., None], np.arange(row.shape[-1])

        def at(level: Any) -> Any:
            a, b, c, d = self._cubics[:, row, level, station]
            return np.moveaxis(((a * beyond + b) * beyond + c) * beyond + d, -1, 0)

        if len(levels := self._log_reynolds) == 1:
            return at(0)
        wanted = np.log(self._reynolds(inputs) + 1e-300)
        below = np.clip(np.searchsorted(levels, wanted.real) - 1, 0, len(levels) - 2)
        share = (wanted - levels[below]) / (levels[below + 1] - levels[below])
        share = np.where(np.abs(share.real - 0.5) < 0.5, share, np.clip(share.real, 0, 1))
        return (1 - share) * at(below) + share * at(below + 1)


def _mean_speed_m_s(inputs: Inputs) -> Any:
    return np.sqrt(inputs.axial_m_s**2 + inputs.across_m_s**2)


def _mean_angle(inputs: Inputs) -> Any:
    """arctan2 by the half angle, which also takes complex numbers."""
    return 2 * np.arctan(inputs.axial_m_s / (_mean_speed_m_s(inputs) + inputs.across_m_s))
