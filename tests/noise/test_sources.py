"""Bluntness beside the figures of NASA RP-1218, inflow noise beside Amiet's theory, and a rotor's
noise beside AeroDyn's."""

import numpy as np
import pytest
from scipy.special import gamma

from meltemi.geometry.airfoil import naca_four_digit
from meltemi.noise import bluntness, boundary_layer, bpm, inflow
from meltemi.noise.levels import level_db, third_octaves
from meltemi.noise.rotor import FREQUENCY_HZ, Radiators, observer_spectra

# The predicted curves of figures 98 (b) to (d) and 99 (b), as digitised for AcousticAnalogies.jl:
# speed, the edge's thickness, the first band, and the levels up to the band before the peak.
FIGURES = [
    (69.5, 1.1e-3, 1000, [48.1, 49.6, 51.4, 52.9, 54.4, 56.3, 57.8]),
    (69.5, 1.9e-3, 630, [46.0, 48.6, 51.2, 53.7, 56.7, 59.3, 61.9, 64.6]),
    (69.5, 2.5e-3, 800, [43.6, 47.9, 52.1, 57.1, 61.5, 65.9]),
    (38.6, 1.1e-3, 630, [34.4, 36.3, 37.6, 39.3, 40.8, 42.3, 44.0]),
]
# In the same figures: the peak's band, and the next. Here the report's curves lie above its
# equations.
FLANKS = [[59.3, 54.6], [65.6, 51.1], [68.7, 55.2], [44.6, 30.8]]


def blunt_db(speed_m_s, thickness_m, frequency_hz, wedge_deg=14):
    """Of the report's tripped NACA 0012, at zero incidence and 1.22 m."""
    sizes = np.array([[0.6096], [0.4572], [speed_m_s], [0]])
    strip = bpm.Strips(*sizes, bpm.Air(340.46, 1.4529e-5))
    layers = boundary_layer.naca_0012(strip.reynolds, strip.alpha_deg, tripped=True)
    energies = bluntness.vortex_shedding(strip, layers, frequency_hz, thickness_m, wedge_deg)
    return level_db(energies[0] / 1.22**2)


@pytest.mark.parametrize(("figure", "flank_db"), [*zip(FIGURES, FLANKS, strict=True)])
def test_bluntness_misses_the_reports_figures_by_as_much_as_is_known(figure, flank_db):
    speed_m_s, thickness_m, first_hz, rising_db = figure
    levels_db = blunt_db(speed_m_s, thickness_m, third_octaves(first_hz, 20_000))
    assert levels_db[: len(rising_db)] == pytest.approx(rising_db, abs=1.2)
    misses_db = levels_db[len(rising_db) :][:2] - flank_db
    assert ((misses_db > -5.5) & (misses_db < 0)).all()


def test_a_very_blunt_plate_peaks_where_and_as_loud_as_the_reports_equations_say():
    frequency_hz = np.geomspace(100, 1000, 4001)
    levels_db, over = blunt_db(69.5, 0.05, frequency_hz, wedge_deg=0), 0.00465 / 0.05  # δ*/h
    strouhal = 0.212 / (1 + 0.235 * over - 0.0132 * over**2)
    assert frequency_hz[levels_db.argmax()] == pytest.approx(strouhal * 69.5 / 0.05, rel=0.002)
    scale = 0.05 * (69.5 / 340.46) ** 5.5 * 0.4572 / 1.22**2
    assert levels_db.max() == pytest.approx(10 * np.log10(scale) + 169.7, abs=0.05)


def test_at_high_frequency_a_flat_plate_radiates_as_amiets_theory_says():
    """Overhead, S = (ω rho b / c)² π U d |L|² Φ, and the lift's response |L|² is 1 / (π² M k²
    b²)."""
    speed_m_s, half_span_m, rms_m_s, length_m, omega = 68.0, 0.5, 1.2, 30.0, 2 * np.pi * 10_000
    k, eddies = omega / speed_m_s, np.sqrt(np.pi) / length_m * gamma(5 / 6) / gamma(1 / 3)
    upwash = 4 / (9 * np.pi) * (rms_m_s / eddies) ** 2
    upwash *= (k / eddies) ** 2 / (1 + (k / eddies) ** 2) ** (7 / 3)
    density = (omega * 1.2 / 340) ** 2 * speed_m_s * half_span_m * upwash / (np.pi * 0.2 * k**2)
    band_pa2 = 2 * density * omega * (2 ** (1 / 6) - 2 ** (-1 / 6))

    strip = bpm.Strips(*np.array([[3], [2 * half_span_m], [speed_m_s], [0]]), bpm.Air(340, 1.5e-5))
    energies = inflow.flat_plate(strip, inflow.Turbulence(rms_m_s, length_m), 1.2, np.array([1e4]))
    assert level_db(energies.item()) == pytest.approx(level_db(band_pa2 / 20e-6**2), abs=0.1)


# By AeroDyn's driver of OpenFAST 5.0, as the mean energy of a revolution: for each of two
# observers, every sixth band from 10 Hz.
AERODYN_DB = {
    "trailing edge": [
        [14.80, 28.85, 41.76, 34.51, 23.41, 7.37],
        [17.30, 31.36, 44.28, 37.05, 25.94, 9.91],
    ],
    "flat plate": [
        [51.83, 46.13, 38.98, 29.84, 20.09, 10.11],
        [50.84, 45.14, 38.93, 29.80, 20.04, 10.07],
    ],
    "NACA 0018": [[59.08, 51.26, 35.77], [58.09, 50.29, 35.83]],
}


@pytest.mark.parametrize("source", AERODYN_DB)
def test_a_rotor_sounds_as_it_does_in_aerodyn(source):
    """Three tripped blades at 15 rpm and 4° of attack, in 10 m/s and with no induction."""
    radius_m, ones = np.arange(20, 41.0, 2), np.ones(11)
    width_m, turning_m_s = np.r_[1, [2] * 9, 1], np.pi / 2 * radius_m
    speed_m_s, pitch_deg = np.hypot(10, turning_m_s), np.degrees(np.arctan2(10, turning_m_s)) - 4
    strips = bpm.Strips(1.5 * ones, width_m, speed_m_s, 4 * ones, bpm.Air(340, 1.5e-5))
    layers = boundary_layer.naca_0012(strips.reynolds, strips.alpha_deg, tripped=True)
    plate = inflow.flat_plate(strips, inflow.Turbulence(1, 40), 1.225, FREQUENCY_HZ)
    thickness = inflow.leading_thickness(naca_four_digit(0, 0.5, 0.18)) * ones
    sources = {
        "trailing edge": bpm.sources(strips, layers, FREQUENCY_HZ, tripped=True),
        "flat plate": {"inflow": plate},
        "NACA 0018": {"inflow": plate * inflow.thickness_factor(strips, thickness, FREQUENCY_HZ)},
    }
    blade = Radiators(strips, 0 * ones, radius_m, pitch_deg, sources[source])
    spectra = observer_spectra(blade, 3, np.array([[200, 0, -60.0], [50, 100, -60.0]]))
    levels_db, wanted_db = level_db(sum(spectra.values()).sum(axis=1)), np.array(AERODYN_DB[source])
    assert levels_db[:, ::6][:, : wanted_db.shape[1]] == pytest.approx(wanted_db, abs=0.1)
