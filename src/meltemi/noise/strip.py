"""What `meltemi noise` answers: one strip of NACA 0012, heard at right angles to it."""

import math
from typing import Any

import numpy as np

from meltemi.errors import InputError
from meltemi.noise import boundary_layer, bpm
from meltemi.noise.levels import overall_db, tabled_db, third_octaves

_TESTED_REYNOLDS, _TESTED_MACH, _TESTED_DEG = (4e4, 1.5e6), 0.21, 25.2


def strip_record(
    sizes: dict[str, float], alpha_deg: float, tripped: bool, tip_deg: float | None, flat_tip: bool
) -> dict[str, Any]:
    """`sizes` are by their flags."""
    for flag, value in sizes.items():
        if not 1e-9 < value < 1e9:
            raise InputError(f"{flag} is {value:g}; give a positive number, in SI units")
    for flag, angle in (("--alpha", alpha_deg), ("--tip-alpha", tip_deg or 0)):
        if not abs(angle) <= 90:
            raise InputError(f"{flag} is {angle:g}; give degrees between -90 and 90")
    air = bpm.Air(sizes["--sound-speed"], sizes["--viscosity"])
    if sizes["--speed"] >= air.sound_speed_m_s:
        raise InputError("--speed is not below the speed of sound; give it in m/s")

    def strip_at(angle_deg: float) -> bpm.Strips:
        values = [sizes["--chord"], sizes["--span"], sizes["--speed"], abs(angle_deg)]
        chord_m, span_m, speed_m_s, angles_deg = np.array(values)[:, None]
        return bpm.Strips(chord_m, span_m, speed_m_s, angles_deg, air)

    strip, frequency_hz = strip_at(alpha_deg), third_octaves(100, 40_000)
    layers = boundary_layer.naca_0012(strip.reynolds, strip.alpha_deg, tripped)
    sources = bpm.sources(strip, layers, frequency_hz, tripped)
    sources["separation"] += sources.pop("stall")
    if tip_deg is not None:
        sources["tip_vortex"] = bpm.tip_vortex(strip_at(tip_deg), frequency_hz, not flat_tip)
    sources = {name: values[0] / sizes["--distance"] ** 2 for name, values in sources.items()}
    total = np.sum(list(sources.values()), axis=0)
    plain_db, weighted_db = map(float, overall_db(total, frequency_hz))
    if not math.isfinite(plain_db):
        raise InputError("the model gives no sound from 100 Hz to 40 kHz; check the units")

    reynolds, mach = strip.reynolds[0], strip.mach[0]
    is_tested = _TESTED_REYNOLDS[0] <= reynolds <= _TESTED_REYNOLDS[1] and mach <= _TESTED_MACH
    notes = []
    if not (is_tested and abs(alpha_deg) <= _TESTED_DEG):
        notes.append(
            f"Re {reynolds:.2g}, Mach {mach:.2f} and {alpha_deg:g}° lie outside the model's tests."
        )
    if sizes["--distance"] < max(sizes["--span"], sizes["--chord"]):
        notes.append(
            "The strip is larger than its distance, but the model takes it for a point. Are all "
            "three lengths in metres?"
        )
    return {
        "frequency_hz": frequency_hz.tolist(),
        "spl_db": tabled_db(total).tolist(),
        **{f"{name}_db": tabled_db(values).tolist() for name, values in sources.items()},
        "overall_db": plain_db,
        "overall_dba": weighted_db,
        "stalled": bool(strip.stalled[0]),
        "notes": notes,
    }
