"""The DTU 10 MW reference rotor: its published planform, with the IEA 15 MW's FFA-W3 airfoils.

The figures are those of Bak, Zahle and others, DTU Wind Energy Report-I-0092 (2013), thinned and
rounded from the straight blade that FUSED-Wind publishes.
"""

import numpy as np

from meltemi.geometry.airfoil import thickness_and_camber
from meltemi.rotor.turbine import Blade, Turbine, mix_between

# Radius and chord in metres, twist in degrees, and thickness in per cent.
_STATIONS = (
    (2.8, 5.38, 14.5, 100),
    (8.17, 5.38, 14.5, 95.3),
    (13.89, 5.634, 13.89, 73.9),
    (19.88, 6.07, 10.62, 50.4),
    (26.04, 6.203, 7.81, 38.3),
    (32.27, 6.022, 6.39, 32.4),
    (38.48, 5.648, 5.23, 29.1),
    (44.54, 5.189, 4.1, 26.8),
    (50.36, 4.702, 2.9, 25.3),
    (55.87, 4.227, 1.75, 24.5),
    (61.0, 3.79, 0.73, 24.1),
    (67.89, 3.227, -0.49, 24.1),
    (73.78, 2.779, -1.38, 24.1),
    (80.11, 2.333, -2.28, 24.1),
    (83.84, 2.021, -2.8, 24.1),
    (85.9, 1.778, -3.07, 24.1),
    (87.66, 1.442, -3.27, 24.1),
    (88.45, 1.185, -3.36, 24.1),
    (89.166, 0.6, -3.43, 24.1),
)
_CONTROL = {
    "rated_power_w": 10e6,
    "efficiency": 0.94,
    "min_rpm": 6.0,
    "max_rpm": 9.6,
    "tip_speed_ratio": 7.5,
    "cut_in_m_s": 4.0,
}


def dtu_10mw(iea_15mw: Turbine) -> Turbine:
    from scipy.interpolate import PchipInterpolator

    known_m, *columns = np.transpose(_STATIONS)
    radius_m = np.interp(np.arange(3 * len(known_m) - 2) / 3, np.arange(len(known_m)), known_m)
    chord_m, twist_deg, percent = PchipInterpolator(known_m, columns, axis=1)(radius_m)
    by_percent = {
        round(100 * thickness_and_camber(airfoil.outline)[0], 1): airfoil
        for airfoil in iea_15mw.blade.airfoils
        if airfoil.outline is not None
    }
    anchors = sorted(by_percent)
    airfoils = [by_percent[each] for each in anchors]
    mix = mix_between(percent, np.array(anchors))
    blade = Blade(radius_m, chord_m, twist_deg, 0 * radius_m, mix, airfoils)
    note = "dtu10mw is the straight blade, with the IEA 15 MW's FFA-W3 polars in place of DTU's."
    return Turbine(
        "DTU 10 MW", blade, 3, 2.8, 89.166, 0.0, 5.0, 119.0, control=_CONTROL, notes=[note]
    )
