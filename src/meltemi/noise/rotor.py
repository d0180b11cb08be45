"""The noise of a turning rotor at points on the ground: strips and blades add as energy."""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.noise import bpm, inflow
from meltemi.noise.levels import third_octaves

FREQUENCY_HZ = third_octaves(10, 20_000)
_AZIMUTHS = np.radians(np.arange(5, 360, 10))
_TRAILING_EDGE = 0.7  # behind the pitch axis, over the chord


@dataclass(frozen=True)
class Radiators:
    """One blade's strips, in the axes of rotor/operation.py."""

    strips: bpm.Strips
    downwind_m: FloatArray
    radius_m: FloatArray
    local_pitch_deg: FloatArray
    sources: dict[str, FloatArray]  # as bpm.py gives them


def observer_spectra(
    blade: Radiators, blades: int, observers_m: FloatArray
) -> dict[str, FloatArray]:
    """Each source's mean energy over a revolution, as (observers, strips, bands).

    An observer is at (downwind, left, up) from the hub.
    """
    x_m, y_m, z_m = observers_m.T[..., None, None]
    cos, sin = np.cos(_AZIMUTHS)[:, None], np.sin(_AZIMUTHS)[:, None]
    local_pitch = np.radians(blade.local_pitch_deg)
    downwind_m = x_m - blade.downwind_m
    against_m, outward_m = y_m * cos + z_m * sin, z_m * cos - y_m * sin - blade.radius_m
    behind_m = downwind_m * np.sin(local_pitch) + against_m * np.cos(local_pitch)
    behind_m -= _TRAILING_EDGE * blade.strips.chord_m
    above_m = downwind_m * np.cos(local_pitch) - against_m * np.sin(local_pitch)
    aside_m2 = np.maximum(above_m**2 + outward_m**2, 1e-12)
    distance_m2 = behind_m**2 + aside_m2
    direction = blade.strips.mach, behind_m / np.sqrt(distance_m2), above_m**2 / aside_m2

    def received(directivity: FloatArray) -> FloatArray:
        return blades * np.mean(directivity / distance_m2, axis=1)[..., None]

    high, low = map(received, bpm.directivity(*direction))
    factors = {"stall": low}
    if "inflow" in blade.sources:
        is_compact = inflow.is_compact(blade.strips, FREQUENCY_HZ)
        factors["inflow"] = np.where(is_compact, low, received(inflow.directivity(*direction)))
    return {name: factors.get(name, high) * spectrum for name, spectrum in blade.sources.items()}
