"""Third-octave bands, A-weighting, and sums of levels in dB re 20 µPa."""

import numpy as np
from numpy.typing import ArrayLike

from meltemi.arrays import FloatArray

_NOMINAL = 10, 12.5, 16, 20, 25, 31.5, 40, 50, 63, 80
_SILENCE_DB = -100.0


def third_octaves(low_hz: float, high_hz: float) -> FloatArray:
    """Returns the nominal centre frequencies of the third-octave bands in a range."""
    centres_hz = np.outer(10 ** np.arange(4), _NOMINAL).ravel()
    return centres_hz[(centres_hz >= low_hz) & (centres_hz <= high_hz)]


def a_weight_db(frequency_hz: FloatArray) -> FloatArray:
    """Returns the A-weighting of IEC 61672."""
    f2 = frequency_hz**2
    poles = (f2 + 20.6**2) * np.sqrt((f2 + 107.7**2) * (f2 + 737.9**2)) * (f2 + 12194**2)
    return 2 + 20 * np.log10(12194**2 * f2**2 / poles)


def energy(level_db: ArrayLike) -> FloatArray:
    return 10 ** (np.asarray(level_db) / 10)


def level_db(energies: ArrayLike) -> FloatArray:
    """Converts relative energies to levels. Silence is minus infinity."""
    with np.errstate(divide="ignore"):
        return 10 * np.log10(energies)


def tabled_db(energies: ArrayLike) -> FloatArray:
    """Converts relative energies to levels for tables, with a floor of -100 dB."""
    return np.maximum(level_db(energies), _SILENCE_DB)


def overall_db(energies: FloatArray, frequency_hz: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Returns the unweighted and the A-weighted overall level of the bands in the last axis."""
    return level_db(energies.sum(axis=-1)), level_db(energies @ energy(a_weight_db(frequency_hz)))
