"""An airfoil's lift and drag over the angle of attack, from NeuralFoil or XFOIL."""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import RunError
from meltemi.rotor.viscous import closed
from meltemi.rotor.xfoil import xfoil

XFOIL_STEP_DEG = 0.5
_MIN_CONFIDENCE = 0.8
_PAST_STALL_DEG = 2.0


@dataclass(frozen=True)
class Polar:
    """Lift and drag coefficients at ascending angles of attack, linear between them."""

    alpha_deg: FloatArray
    cl: FloatArray
    cd: FloatArray


def neuralfoil_polar(outline: FloatArray, reynolds: float) -> Polar:
    """The polar from just past negative stall to just past positive stall, at Ncrit 9."""
    from neuralfoil import get_aero_from_coordinates

    alpha_deg = np.arange(-25, 25.01, 0.25)
    aero = get_aero_from_coordinates(closed(outline), alpha_deg, reynolds, model_size="xxlarge")
    cl, cd, confidence = (np.asarray(aero[key]) for key in ("CL", "CD", "analysis_confidence"))
    complaint = f"NeuralFoil has too little confidence in this airfoil at Re {reynolds:g}"
    return _to_stall(Polar(alpha_deg, cl, cd), confidence, complaint)


def xfoil_polar(outline: FloatArray, reynolds: float) -> Polar:
    """Computes the polar between the two stalls with XFOIL, without the unconverged angles."""
    rows, reach = {}, round(_PAST_STALL_DEG / XFOIL_STEP_DEG)
    # Outward, and no further than needed: a case that fails takes twenty times as long.
    for sign in (1, -1):
        lifts = []
        for alpha_deg in sign * np.arange(0, 25, XFOIL_STEP_DEG):
            result = xfoil(
                closed(outline), np.array([alpha_deg]), np.array(reynolds), tripped=False
            )
            lifts.append(np.nan_to_num(sign * result.cl[0], nan=-np.inf))
            if np.isfinite(result.cl[0]):
                rows[alpha_deg + 0.0] = result.cl[0], result.cd[0]
            if len(lifts) - np.argmax(lifts) > reach:
                break
    complaint = f"XFOIL converges too seldom on this airfoil at Re {reynolds:g}"
    if len(rows) < reach:
        raise RunError(complaint)
    polar = Polar(*np.transpose([(angle, *rows[angle]) for angle in sorted(rows)]))
    return _to_stall(polar, np.ones(len(rows)), complaint)


def _to_stall(polar: Polar, confidence: FloatArray, complaint: str) -> Polar:
    alpha_deg, cl, cd = polar.alpha_deg, polar.cl, polar.cd
    best_glide = int(np.argmax(np.where(confidence >= _MIN_CONFIDENCE, cl / cd, -np.inf)))

    def stall_deg(sign: int) -> float:
        """Finds the first peak of lift that is more than a laminar bubble's dent."""
        lift, angles = sign * cl[best_glide::sign], alpha_deg[best_glide::sign]
        near = np.abs(angles - angles[:, None]) <= _PAST_STALL_DEG
        peaks = (row for row in range(len(lift)) if lift[row] >= lift[row:][near[row, row:]].max())
        return float(angles[next(peaks)])

    low, high = stall_deg(-1) - _PAST_STALL_DEG, stall_deg(1) + _PAST_STALL_DEG
    uncertain = alpha_deg[confidence < _MIN_CONFIDENCE / 2]
    low = max([low, *(uncertain[uncertain < alpha_deg[best_glide]] + 0.25)])
    high = min([high, *(uncertain[uncertain > alpha_deg[best_glide]] - 0.25)])
    if confidence[best_glide] < _MIN_CONFIDENCE or not low < 0 < high or high - low < 8:
        raise RunError(complaint)
    kept = (alpha_deg >= low) & (alpha_deg <= high)
    return Polar(alpha_deg[kept], cl[kept], cd[kept])
