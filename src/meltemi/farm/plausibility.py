"""Inputs that could be right, but more often are a mistake that still gives a believable yield."""

import numpy as np
from scipy.special import gamma

from meltemi.arrays import FloatArray
from meltemi.farm.plant import Farm, TurbineType
from meltemi.farm.rose import Conditions, Sectors

_USUAL_MEAN_M_S = 2.5, 15.0
_MOST_SHAPE, _MOST_SPACING_D, _MOST_HEIGHT_M = 5.0, 50.0, 400.0
_MOST_CHOSEN_SPEEDS = 10  # more are a climate, and not a few winds to be studied
_EARLIEST_CUT_OUT_M_S, _NOTABLE_SHARE = 18.0, 0.01


def input_warnings(farm: Farm, climate: Sectors | Conditions) -> list[str]:
    notes = _on_rose(climate) + [note for kind in farm.types for note in _on_curves(kind, climate)]
    if (spacing := farm.least_spacing_diameters) and spacing > _MOST_SPACING_D:
        notes.append(
            f"The nearest turbines stand {spacing:,.0f} diameters apart. Is the layout in metres?"
        )
    if (height_m := farm.hub_height_m.max()) > _MOST_HEIGHT_M:
        notes.append(f"A hub is {height_m:,.0f} m high. Is that above the ground, and in metres?")
    return notes


def mean_wind_m_s(climate: Sectors | Conditions) -> float:
    if isinstance(climate, Conditions):
        return float(climate.probability @ climate.wind_m_s)
    return float(climate.probability @ (climate.scale_m_s * gamma(1 + 1 / climate.shape)))


def _on_rose(climate: Sectors | Conditions) -> list[str]:
    notes, known_deg = [], np.unique(climate.direction_deg)
    if 8 <= len(known_deg) <= 72 and known_deg[0] in (0, 1) and (np.diff(known_deg) == 1).all():
        notes.append(
            f"All the wind comes from {known_deg[0]:g}° to {known_deg[-1]:g}°. If those are the "
            "sectors' numbers, give their directions instead."
        )
    is_odd = not _USUAL_MEAN_M_S[0] < (mean_m_s := mean_wind_m_s(climate)) < _USUAL_MEAN_M_S[1]
    if isinstance(climate, Conditions):
        if is_odd and len(np.unique(climate.wind_m_s)) > _MOST_CHOSEN_SPEEDS:
            notes.append(f"The mean wind is {mean_m_s:.3g} m/s. Are the speeds in m/s?")
    else:
        if is_odd:
            notes.append(f"The mean wind is {mean_m_s:.3g} m/s. Is Weibull's A in m/s?")
        if (shape := climate.probability @ climate.shape) > _MOST_SHAPE:
            notes.append(
                f"Weibull's k is {shape:.3g}, where 1.5 to 3 is usual. Are A and k swapped?"
            )
    return notes


def _on_curves(kind: TurbineType, climate: Sectors | Conditions) -> list[str]:
    notes, last_m_s = [], kind.wind_m_s[-1]
    share = _share_above(climate, last_m_s)
    if kind.power_w[-1] > 0 and last_m_s < _EARLIEST_CUT_OUT_M_S and share > _NOTABLE_SHARE:
        notes.append(
            f"A power curve ends at {last_m_s:g} m/s, so the turbine stands still for the "
            f"{100 * share:.0f} % of the year above that. Give the curve up to its cut-out."
        )
    at = np.argmax(cp := kind.cp)
    if cp[at] > 1.03 * _momentum_cp(kind.ct[at]):
        notes.append(
            f"At {kind.wind_m_s[at]:g} m/s, a Ct of {kind.ct[at]:.2g} is too little for a bare "
            f"rotor's Cp of {cp[at]:.2g}. Does the column ct hold Cp, or is the diameter too small?"
        )
    return notes


def _momentum_cp(ct: FloatArray) -> FloatArray:
    """The most power that this thrust can take from the wind."""
    ct = np.minimum(ct, 8 / 9)
    return ct * (1 + np.sqrt(1 - ct)) / 2


def _share_above(climate: Sectors | Conditions, wind_m_s: float) -> float:
    if isinstance(climate, Conditions):
        return float(climate.probability @ (climate.wind_m_s > wind_m_s))
    return float(climate.probability @ np.exp(-((wind_m_s / climate.scale_m_s) ** climate.shape)))
