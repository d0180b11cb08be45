"""Finished studies' results in conditions that those studies did not solve."""

from pathlib import Path
from typing import Any

import numpy as np
from rows import Row, near

import meltemi
from meltemi.files import SHIPPED, read_as
from meltemi.formats.csv_files import read_columns
from meltemi.studies.noise.designs import design_of
from meltemi.studies.noise.inputs import read_noise
from meltemi.studies.noise.results import NoiseSummary
from meltemi.studies.noise.settings import NoiseSettings

_STUDIES = Path("studies")
_WINDS_M_S = 4, 6, 8, 11, 14, 18, 22


def powercurve(row: Any, _: Path) -> list[Row]:
    """A power curve is interpolated between a few flows. Here its points are solved directly."""
    curve, rows = read_columns(_STUDIES / "existing-turbine/turbine/power_curve.csv"), []
    rpms = np.interp(_WINDS_M_S, curve["wind_m_s"], curve["rpm"])
    points = [
        meltemi.solve_turbine(SHIPPED / "cases/existing-turbine.yaml", *at)
        for at in zip(_WINDS_M_S, rpms, strict=True)
    ]
    labels = {"torque_nm": "Torque (N m)", "thrust_n": "Thrust (N)"}
    for axes, (key, label) in zip(row, labels.items(), strict=True):
        solved = np.array([point[key] for point in points], dtype=float)
        axes.plot(curve["wind_m_s"], curve[key], label="power_curve.csv")
        axes.plot(_WINDS_M_S, solved, "o", label="solved directly")
        axes.set(title="The existing turbine", xlabel="Wind (m/s)", ylabel=label)
        ratios = np.interp(_WINDS_M_S, curve["wind_m_s"], curve[key]) / solved
        for wind_m_s, ratio in zip(_WINDS_M_S, ratios, strict=True):
            what = f"A power curve's `{key}` at {wind_m_s} m/s, over a direct solution's"
            rows.append(near(what, ratio, 1, 0.05))
    return rows


def quietness(row: Any, _: Path) -> list[Row]:
    """The quieter blades, in conditions that their searches did not see."""
    rows: list[Row] = []
    for axes, name in zip(row, ("ffa", "du"), strict=True):
        summary = read_as(_STUDIES / f"noise-{name}/noise/summary.json", NoiseSummary)
        rpm = 7.5 * 8 / summary.turbine.tip_radius_m * 30 / np.pi
        conditions = {
            "as designed": {},
            "inflow turbulence of 10 %": {"inflow_turbulence": {"intensity": 0.1}},
            "a trailing edge 2 mm thick": {"bluntness": {"thickness_m": 0.002}},
            "tripped": {"tripped": True},
            "8 m/s, tip-speed ratio 7.5": {"wind_speed_m_s": 8, "rpm": rpm, "pitch_deg": 0},
        }
        changes_db = []
        for words, changes in conditions.items():
            case = read_noise(NoiseSettings(**summary.settings.model_dump() | changes)).case
            old, new = (design_of(case, at.variables) for at in (summary.baseline, summary.best))
            changes_db.append(new.spl_dba - old.spl_dba)
            found = f"{changes_db[-1]:+.2f} dB(A), {new.spl_db - old.spl_db:+.2f} dB"
            found += f", power {100 * (new.power_w / old.power_w - 1):+.1f} %"
            rows.append((f"The quieter blade `{name}`: {words}", "–", found, None))
        axes.barh(list(conditions), changes_db, label=name)
        axes.set(xlabel="Change of level (dB(A))")
        axes.label_outer()
    return rows
