"""A turbine at work: the wind that each element meets, and the forces and power that result.

Vectors are in the blade's axes: x downwind along the shaft, z outward, and y against the motion.
The azimuth is 0 with the blade up. The rotor turns clockwise, seen from upwind.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from meltemi.arrays import BoolArray, FloatArray
from meltemi.constants import AIR_DENSITY_KG_M3
from meltemi.rotor import bem
from meltemi.rotor.airfoils import blended, blended_at
from meltemi.rotor.polar import Polar
from meltemi.rotor.stall_delay import with_stall_delay
from meltemi.rotor.turbine import Turbine

RPM = np.pi / 30  # in radians per second
_SECTORS = 8


@dataclass(frozen=True)
class Inflow:
    density_kg_m3: float = AIR_DENSITY_KG_M3
    yaw_deg: float = 0.0
    tilt_deg: float = 0.0
    shear_exponent: float = 0.0


@dataclass(frozen=True)
class Points:
    """Operating points, as arrays of one shape. The wind is that at the hub's height."""

    wind_m_s: FloatArray
    rpm: FloatArray
    pitch_deg: FloatArray

    def in_words(self) -> str:
        """Describes a single operating point."""
        return f"{self.wind_m_s:.4g} m/s, {self.rpm:.4g} rpm, pitch {self.pitch_deg:z.2f}°"


def points(wind_m_s: ArrayLike, rpm: ArrayLike, pitch_deg: ArrayLike) -> Points:
    return Points(*(each.astype(float) for each in np.broadcast_arrays(wind_m_s, rpm, pitch_deg)))


@dataclass(frozen=True)
class Elements:
    """The blade elements' results, as (points..., azimuths, stations); NaN where unconverged."""

    normal_n_m: FloatArray  # downwind, at right angles to the blade
    driving_n_m: FloatArray
    alpha_deg: FloatArray
    axial_induction: FloatArray
    swirl_induction: FloatArray


@dataclass(frozen=True)
class Output:
    power_w: FloatArray
    thrust_n: FloatArray
    torque_nm: FloatArray
    cp: FloatArray
    ct: FloatArray

    @property
    def converged(self) -> BoolArray:
        return np.isfinite(self.power_w + self.thrust_n)


@dataclass(frozen=True)
class Model:
    """A turbine, with all its polars over ±180°, ready for the BEM."""

    turbine: Turbine
    tip_loss: bool = True
    hub_loss: bool = True
    viscosity_m2_s: float | None = None  # if given, each element's polar is at its Reynolds number
    rotational_correction: bool = False
    skewed_wake: bool = False

    @cached_property
    def rotor(self) -> bem.Rotor:
        """The BEM's rotor, with trapezoidal-rule widths and no load at the hub and the tip."""
        turbine, blade = self.turbine, self.turbine.blade
        lengths_m = np.hypot(*np.diff(turbine.axis_m(turbine.nodes_m)))
        tables = [each.by_reynolds or {1.0: each.polar} for each in blade.airfoils if each.polar]
        known = sorted({reynolds for each in blade.airfoils for reynolds in each.by_reynolds})
        return bem.Rotor(
            turbine.blades,
            turbine.hub_radius_m,
            turbine.tip_radius_m,
            blade.radius_m,
            (lengths_m[1:] + lengths_m[:-1]) / 2,
            self._corrected([blended(blade.airfoils, shares) for shares in blade.mix]),
            np.ones(len(blade.radius_m)),
            self.tip_loss,
            self.hub_loss,
            {
                reynolds: self._corrected(blended_at(tables, blade.mix, reynolds))
                for reynolds in (known if self.viscosity_m2_s else ())
            },
        )

    def _corrected(self, polars: list[Polar]) -> list[Polar]:
        if not self.rotational_correction:
            return polars
        blade, tip_m = self.turbine.blade, self.turbine.tip_radius_m
        stations = zip(polars, blade.chord_m, blade.radius_m, strict=True)
        return [with_stall_delay(polar, c_m / r_m, r_m / tip_m) for polar, c_m, r_m in stations]

    @cached_property
    def lean(self) -> FloatArray:
        """Each station's angle upwind, by cone and prebend, in radians."""
        dx, dz = np.diff(self.turbine.axis_m(self.turbine.blade.radius_m))
        angles = np.pad(np.arctan2(-dx, dz), 1, mode="edge")
        return (angles[1:] + angles[:-1]) / 2

    def elements(self, operating: Points, inflow: Inflow, azimuth_deg: FloatArray) -> Elements:
        blade = self.turbine.blade
        x_m, z_m = self.turbine.axis_m(blade.radius_m)
        along, against, outward = wind_direction(inflow, azimuth_deg)[..., None]
        wind_m_s = operating.wind_m_s[..., None, None] * np.ones((len(azimuth_deg), 1))
        if inflow.shear_exponent:
            assert self.turbine.hub_height_m, "shear needs the hub's height"
            up = upward(inflow, azimuth_deg)[..., None]
            height = 1 + (x_m * up[0] + z_m * up[2]) / self.turbine.hub_height_m
            wind_m_s = wind_m_s * height**inflow.shear_exponent
        through_m_s = wind_m_s * (along * np.cos(self.lean) + outward * np.sin(self.lean))
        through_m_s[through_m_s <= 0] = np.nan  # momentum theory has no answer from behind
        across_m_s = wind_m_s * against + RPM * operating.rpm[..., None, None] * z_m
        local_pitch_deg = blade.twist_deg + operating.pitch_deg[..., None, None]

        reynolds, skew = None, None
        if self.viscosity_m2_s:
            reynolds = np.hypot(through_m_s, across_m_s) * blade.chord_m / self.viscosity_m2_s
        if self.skewed_wake and (in_plane := float(np.hypot(against, outward).max())):
            depth = outward / in_plane * z_m / self.turbine.swept_radius_m
            skew = bem.Skew(float(np.arctan2(in_plane, along.max())), depth)
        ratios = across_m_s / through_m_s
        solved = bem.solve(self.rotor, blade.chord_m, local_pitch_deg, ratios, reynolds, skew)
        annulus_m = 2 * np.pi * blade.radius_m / self.turbine.blades
        force_n_m = inflow.density_kg_m3 / 2 * through_m_s**2 * annulus_m
        return Elements(
            force_n_m * solved.normal,
            force_n_m * solved.tangential,
            (np.degrees(solved.phi) - local_pitch_deg + 180) % 360 - 180,
            solved.axial,
            solved.swirl,
        )

    def output(self, operating: Points, inflow: Inflow) -> Output:
        """Returns power, thrust and torque, averaged over a revolution."""
        is_axial = not (inflow.yaw_deg or inflow.tilt_deg or inflow.shear_exponent)
        azimuth_deg = np.linspace(0, 360, 1 if is_axial else _SECTORS, endpoint=False)
        elements = self.elements(operating, inflow, azimuth_deg)
        width_m = self.turbine.blades * self.rotor.width_m
        arm_m = self.turbine.axis_m(self.rotor.radius_m)[1]
        thrust_n = elements.normal_n_m.mean(axis=-2) @ (width_m * np.cos(self.lean))
        torque_nm = elements.driving_n_m.mean(axis=-2) @ (width_m * arm_m)
        return output_of(self.turbine, operating, inflow.density_kg_m3, thrust_n, torque_nm)


def output_of(
    turbine: Turbine,
    operating: Points,
    density_kg_m3: float,
    thrust_n: FloatArray,
    torque_nm: FloatArray,
) -> Output:
    power_w = torque_nm * RPM * operating.rpm
    force_n = density_kg_m3 / 2 * operating.wind_m_s**2 * turbine.swept_area_m2
    return Output(
        power_w, thrust_n, torque_nm, power_w / force_n / operating.wind_m_s, thrust_n / force_n
    )


def upward(inflow: Inflow, azimuth_deg: FloatArray) -> FloatArray:
    """The vertical, as (3, azimuths)."""
    tilt = np.radians(inflow.tilt_deg)
    return _in_blade_axes(-np.sin(tilt), 0.0, np.cos(tilt), azimuth_deg)


def wind_direction(inflow: Inflow, azimuth_deg: FloatArray) -> FloatArray:
    """Returns the wind's unit vector in the blade's axes, as (3, azimuths).

    A positive yaw turns the nacelle anticlockwise, seen from above.
    """
    tilt, yaw = np.radians([inflow.tilt_deg, inflow.yaw_deg])
    ahead = np.cos(yaw)
    return _in_blade_axes(ahead * np.cos(tilt), -np.sin(yaw), ahead * np.sin(tilt), azimuth_deg)


def _in_blade_axes(x: float, y: float, z: float, azimuth_deg: FloatArray) -> FloatArray:
    cos, sin = np.cos(np.radians(azimuth_deg)), np.sin(np.radians(azimuth_deg))
    return np.array([np.full_like(cos, x), y * cos + z * sin, z * cos - y * sin])
