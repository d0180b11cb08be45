"""An airfoil's lift and drag over the angle of attack, and NeuralFoil's estimate of them."""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import RunError

_LEAST_CONFIDENCE = 0.8
_PAST_STALL_DEG = 2.0


@dataclass(frozen=True)
class Polar:
    """Ascending angles; linear between them."""

    alpha_deg: FloatArray
    cl: FloatArray
    cd: FloatArray


def neuralfoil_polar(outline: FloatArray, reynolds: float) -> Polar:
    """The polar from just past negative stall to just past positive stall, at Ncrit 9."""
    import neuralfoil

    alpha_deg = np.arange(-25, 25.01, 0.25)
    closed = np.vstack([outline, outline[:1]]) if _is_sharp(outline) else outline
    aero = neuralfoil.get_aero_from_coordinates(closed, alpha_deg, reynolds, model_size="xxlarge")
    cl, cd, confidence = (np.asarray(aero[key]) for key in ("CL", "CD", "analysis_confidence"))
    working = int(np.argmax(np.where(confidence >= _LEAST_CONFIDENCE, cl / cd, -np.inf)))

    def stall_deg(sign: int) -> float:
        """Where lift first turns back for good: a laminar bubble only dents it."""
        lift, angles = sign * cl[working::sign], alpha_deg[working::sign]
        peaks = (at for at in range(len(lift)) if lift[at] >= lift[at : at + 9].max())
        return float(angles[next(peaks)])

    low, high = stall_deg(-1) - _PAST_STALL_DEG, stall_deg(1) + _PAST_STALL_DEG
    doubted = alpha_deg[confidence < _LEAST_CONFIDENCE / 2]
    low = max([low, *(doubted[doubted < alpha_deg[working]] + 0.25)])
    high = min([high, *(doubted[doubted > alpha_deg[working]] - 0.25)])
    if confidence[working] < _LEAST_CONFIDENCE or not low < 0 < high or high - low < 8:
        raise RunError(
            f"NeuralFoil has too little confidence in this airfoil at a Reynolds number of "
            f"{reynolds:g}"
        )
    kept = (alpha_deg >= low) & (alpha_deg <= high)
    return Polar(alpha_deg[kept], cl[kept], cd[kept])


def _is_sharp(outline: FloatArray) -> bool:
    """Whether both surfaces end in the first point, so that the loop has left the last one out."""
    step = np.abs(outline[0] - outline[-1])
    return bool(step[0] > step[1])
