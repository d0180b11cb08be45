"""Warnings that an operating point lies beyond what the rotor's model holds for."""

from collections.abc import Sequence

import numpy as np

from meltemi.rotor.flexibility import tip_deflection
from meltemi.rotor.operation import RPM, Model, Points

# A degree changes the lift by a tenth.
_MOST_TWIST_DEG, _MOST_DEFLECTION = 1.0, 0.1  # the second over the radius
_LEAST_RATIO = 1.0  # of the tip's speed to the wind's, for the rotational correction


def model_warnings(model: Model, operating: Sequence[Points], density_kg_m3: float) -> list[str]:
    """At most one warning of each kind, on the first of the points to which it applies."""
    kinds = (
        (_flexible(model, at, density_kg_m3) for at in operating),
        (_beyond_polars(model, at) for at in operating),
        (_slow(model, at) for at in operating),
    )
    return [text for kind in kinds if (text := next(filter(None, kind), None))]


def _flexible(model: Model, at: Points, density_kg_m3: float) -> str | None:
    turbine = model.turbine
    tip = turbine.stiffness and tip_deflection(model, turbine.stiffness, at, density_kg_m3)
    if not tip or (
        abs(tip.downwind_m) < _MOST_DEFLECTION * turbine.tip_radius_m
        and (tip.twist_deg or 0) < _MOST_TWIST_DEG
    ):
        return None
    twist = f", and twist by {tip.twist_deg:.1f}° toward feather" if tip.twist_deg else ""
    return (
        f"The blade is flexible: at {at.wind_m_s:.3g} m/s its tip would bend by roughly "
        f"{abs(tip.downwind_m):.2g} m{twist}. The model is rigid, so its thrust, and its power at "
        "a given pitch above rated, may be far too high. Confirm them with an aeroelastic code."
    )


def _beyond_polars(model: Model, at: Points) -> str | None:
    if not model.viscosity_m2_s:
        return None
    blade = model.turbine.blade
    speed_m_s = np.hypot(at.wind_m_s, RPM * at.rpm * blade.radius_m)
    reynolds = speed_m_s * blade.chord_m / model.viscosity_m2_s
    is_beyond = np.zeros(len(reynolds), dtype=bool)
    for airfoil, shares in zip(blade.airfoils, blade.mix.T, strict=True):
        if known := airfoil.by_reynolds:
            is_beyond |= (shares > 0) & ((reynolds < min(known)) | (reynolds > max(known)))
    if not (beyond := reynolds[is_beyond & (reynolds > 0)]).size:
        return None
    return (
        f"At {at.wind_m_s:.3g} m/s, {beyond.size} of the {reynolds.size} stations run beyond the "
        f"Reynolds numbers of their polars, at {beyond.min():.2g} to {beyond.max():.2g}. They take "
        "the nearest polar."
    )


def _slow(model: Model, at: Points) -> str | None:
    ratio = RPM * at.rpm * model.turbine.swept_radius_m / at.wind_m_s
    if model.rotational_correction and ratio < _LEAST_RATIO:
        return "The rotor hardly turns, so the rotational correction overstates its lift."
    return None
