"""From the turbine's settings to its site and its drivetrain, with defaults that suit the fluid."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meltemi.constants import HOURS_A_YEAR
from meltemi.errors import InputError
from meltemi.formats.operation_tables import read_generator, read_site
from meltemi.rotor.control import Generator
from meltemi.rotor.operation import RPM
from meltemi.rotor.site import Site, weibull
from meltemi.studies.shroud.settings import ShroudSettings
from meltemi.studies.turbine.settings import TurbineControl, TurbineSettings

# IEC 61400-2's gust of 50 years is 1.4 × 5 times the mean wind, which is 6 m/s in its least class.
_STORM_OVER_MEAN, _LEAST_MEAN_M_S = 7.0, 6.0
_FLOOD_OVER_FASTEST = 2.0
_WIDEST_STEP = 2.0  # between the speeds that are solved


@dataclass(frozen=True)
class Siting:
    control: TurbineControl
    generator: Generator | None
    table: Site | None
    mean_m_s: float
    weibull_shape: float | None  # None beside a table
    usual_cut_in_m_s: float
    cut_out_m_s: float
    storm_m_s: float
    description: str
    notes: tuple[str, ...]

    @property
    def year(self) -> Site:
        return self.table or weibull(self.mean_m_s, self.weibull_shape or 2, (0, self.cut_out_m_s))


def read_siting(settings: TurbineSettings, shroud: ShroudSettings) -> Siting:
    fluid, own_m_s, notes = shroud.medium, shroud.wind_speed_m_s, list[str]()
    site, control = settings.site, settings.control
    table, mean_m_s, shape = None, site.mean_wind_m_s or own_m_s, site.weibull_shape or 2.0
    description = f"a Weibull {fluid.stream} of mean {mean_m_s:g} m/s and shape {shape:g}"
    if site.table:
        table = read_site(Path(site.table), notes)
        description = f"the hours of {Path(site.table).name}"
    elif fluid.is_liquid and not (site.mean_wind_m_s or site.weibull_shape):
        table = Site(np.array([own_m_s]), np.array([float(HOURS_A_YEAR)]))
        description = f"a steady current of {own_m_s:g} m/s"
    if not (site.table or site.mean_wind_m_s):
        notes.append(f"The yield assumes {description}; turbine.site gives your own.")
    mean_m_s = table.mean_m_s if table else mean_m_s
    fastest_m_s = max(own_m_s, table.speed_m_s[table.hours > 0].max() if table else mean_m_s)
    cut_out_m_s = control.cut_out_m_s or max(fluid.cut_out_m_s, own_m_s)
    usual_cut_in_m_s = min(fluid.cut_in_m_s, own_m_s)
    if (control.cut_in_m_s or usual_cut_in_m_s) >= cut_out_m_s:
        raise InputError(
            f"turbine.control: the cut-in, {control.cut_in_m_s or usual_cut_in_m_s:g} m/s, is not "
            f"below the cut-out, {cut_out_m_s:g} m/s; give cut_in_m_s and cut_out_m_s"
        )
    if table and (lost := table.hours[table.speed_m_s > cut_out_m_s].sum()):
        notes.append(f"The site has {lost:,g} hours above the cut-out, which yield nothing.")
    storm_m_s = _STORM_OVER_MEAN * max(mean_m_s, _LEAST_MEAN_M_S)
    if fluid.is_liquid:
        storm_m_s = max(_FLOOD_OVER_FASTEST * fastest_m_s, cut_out_m_s)
    if site.storm_m_s and site.storm_m_s < cut_out_m_s:
        notes.append(
            f"turbine.site.storm_m_s is below the cut-out, {cut_out_m_s:g} m/s. Is it in m/s?"
        )
    if shroud.envelope and (control.rpm or control.generator or control.max_rpm):
        notes.append(
            "The design chooses its own rotor speed; turbine.control only sets the power curve's."
        )
    return Siting(
        control,
        read_generator(Path(control.generator)) if control.generator else None,
        table,
        mean_m_s,
        None if table else shape,
        usual_cut_in_m_s,
        cut_out_m_s,
        site.storm_m_s or storm_m_s,
        description,
        tuple(notes),
    )


def drive_warnings(siting: Siting, shroud: ShroudSettings, radius_m: float) -> list[str]:
    """What makes the drivetrain look like a mistake, on a rotor of about this radius."""
    control, speed_m_s, notes = siting.control, shroud.wind_speed_m_s, []
    force_n = shroud.density_kg_m3 / 2 * speed_m_s**2 * np.pi * radius_m**2
    for key in ("rpm", "max_rpm"):
        ratio = (getattr(control, key) or np.nan) * RPM * radius_m / speed_m_s
        if ratio < 1.5 or (ratio > 15 and key == "rpm"):
            notes.append(
                f"turbine.control.{key} is a tip-speed ratio of {ratio:.2g} at {speed_m_s:g} m/s. "
                "Is it the rotor's own rpm?"
            )
    if control.rated_power_w and control.rated_power_w < 0.03 * force_n * speed_m_s:
        notes.append("turbine.control.rated_power_w is very small for this rotor. Is it in watts?")
    if siting.generator and siting.generator.torque_nm.max() > 5 * force_n * radius_m:
        notes.append("The generator's torque is very large for this rotor. Is it in N m?")
    return notes


def other_speeds_m_s(shroud: ShroudSettings) -> list[float]:
    """The speeds, beside the shroud's own, at which the machine is solved. They do not depend on
    site or control, so that a change to those needs no new flow."""
    own_m_s = shroud.wind_speed_m_s
    lowest_m_s = min(shroud.medium.cut_in_m_s, own_m_s / _WIDEST_STEP)
    steps = int(np.ceil(np.log(own_m_s / lowest_m_s) / np.log(_WIDEST_STEP) - 1e-9))
    speeds_m_s = [*np.geomspace(lowest_m_s, own_m_s, steps + 1)[:-1], _WIDEST_STEP * own_m_s]
    return [float(f"{each:.3g}") for each in speeds_m_s]
