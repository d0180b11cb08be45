"""Rotation delays a blade's stall: Du and Selig's correction of lift, and Eggers's of drag."""

import numpy as np

from meltemi.rotor.polar import Polar

_ATTACHED_DEG = 0.0, 5.0  # the line of attached flow runs through the lift at these angles
_FADING_DEG = 25.0, 45.0


def with_stall_delay(polar: Polar, chord_over_r: float, r_over_tip: float) -> Polar:
    """Corrects a two-dimensional polar over ±180° for its place on a rotating blade."""
    alpha_deg = np.union1d(polar.alpha_deg, [*_ATTACHED_DEG, *_FADING_DEG])
    cl, cd = (np.interp(alpha_deg, polar.alpha_deg, each) for each in (polar.cl, polar.cd))
    first, last = np.interp(_ATTACHED_DEG, alpha_deg, cl)
    slope = min((last - first) / np.radians(np.ptp(_ATTACHED_DEG)), 2 * np.pi)
    beyond = np.radians(alpha_deg - _ATTACHED_DEG[1])
    lost = np.where(beyond > 0, np.maximum(last + slope * beyond - cl, 0), 0)
    lift = _share(chord_over_r, r_over_tip) * lost * np.interp(alpha_deg, _FADING_DEG, [1, 0])
    # The added force leans forward of the chord's normal by arctan 0.12.
    drag = lift * np.tan(np.radians(alpha_deg) - np.arctan(0.12))
    return Polar(alpha_deg, cl + lift, cd + np.maximum(drag, 0))


def _share(chord_over_r: float, r_over_tip: float) -> float:
    """How much of the lift that separation takes is won back.

    Du and Selig's Λ = λ / √(1 + λ²) is taken as 1, so that one polar serves every speed.
    """
    power = min(chord_over_r, 1.0) ** (1 / r_over_tip)
    share = (1.6 * chord_over_r / 0.1267 * (1 - power) / (1 + power) - 1) / (2 * np.pi)
    return float(np.clip(share, 0, 1))
