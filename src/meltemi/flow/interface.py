"""What every flow solver takes and gives."""

import math
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Protocol, cast

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.mesh.plane import Mesh
from meltemi.mesh.sizes import DISC_THICKNESS_RATIO

_BETA_STAR, _BETA = 0.09, 0.0828  # SST's, far from walls


@dataclass(frozen=True)
class Disc:
    """A uniform actuator disc at x = 0."""

    thrust_coefficient: float  # on its swept area and the free stream; negative for a propeller
    bare_radius_m: float | None = None  # where there is no shroud
    tip_clearance_ratio: float = 0.0  # the gap to the shroud, over the wall's radius
    thickness_ratio: float = DISC_THICKNESS_RATIO  # its whole thickness, over its radius


@dataclass(frozen=True)
class AmbientTurbulence:
    """Turbulence that the sustaining terms of Spalart and Rumsey (2007) keep from decaying."""

    intensity: float
    length_scale_m: float


@dataclass(frozen=True)
class Conditions:
    wind_speed_m_s: float
    viscosity_m2_s: float
    density_kg_m3: float
    turbulence_intensity: float
    eddy_viscosity_ratio: float
    disc: Disc | None = None
    ambient: AmbientTurbulence | None = None  # in place of the intensity and the ratio above

    @property
    def k_m2_s2(self) -> float:
        intensity = self.ambient.intensity if self.ambient else self.turbulence_intensity
        return 1.5 * (intensity * self.wind_speed_m_s) ** 2

    @property
    def omega_per_s(self) -> float:
        if self.ambient:
            return math.sqrt(self.k_m2_s2) / (_BETA_STAR**0.25 * self.ambient.length_scale_m)
        return self.k_m2_s2 / (self.eddy_viscosity_ratio * self.viscosity_m2_s)

    @property
    def sustaining_sources(self) -> tuple[float, float]:
        """The sources β* k ω and β ω², in SI units, which cancel the ambient turbulence's decay."""
        if not self.ambient:
            return 0.0, 0.0
        return _BETA_STAR * self.k_m2_s2 * self.omega_per_s, _BETA * self.omega_per_s**2

    def intensity_after(self, distance_m: float) -> float:
        """The turbulence intensity of the free stream, this far behind the inlet."""
        if self.ambient:
            return self.ambient.intensity
        age = 1 + _BETA * self.omega_per_s * distance_m / self.wind_speed_m_s
        return float(self.turbulence_intensity * age ** (-_BETA_STAR / (2 * _BETA)))

    @property
    def dynamic_pressure_pa(self) -> float:
        return self.density_kg_m3 * self.wind_speed_m_s**2 / 2


@dataclass(frozen=True)
class ConvergenceCriteria:
    """When a solution counts as steady, and when to give up."""

    tolerance: float  # on every residual, and on the relative swing and drift of the speed-up
    # These only decide whether an answer is reached, so they are no part of a job's key.
    max_iterations: int = field(compare=False)
    timeout_s: float = field(compare=False)


@dataclass(frozen=True)
class Fields:
    """The flow in each cell."""

    velocity_m_s: FloatArray  # (cells, 2)
    pressure_pa: FloatArray  # over the outlet's
    k_m2_s2: FloatArray
    omega_per_s: FloatArray
    eddy_viscosity_m2_s: FloatArray


@dataclass(frozen=True)
class Flow:
    """A steady flow, with its loads on each edge of the wall."""

    fields: Fields
    wall_pressure_pa: FloatArray  # (edges,)
    wall_shear_pa: FloatArray  # (edges, 2), as it acts on the wall


@dataclass(frozen=True)
class Solution:
    """A solver's answer. Unless it converged there is no flow, and `status` says why."""

    flow: Flow | None
    status: str
    iterations: int
    seconds: float
    history: list[dict[str, float]]  # rows of iteration, speed-up and residuals


class Solver(Protocol):
    def version(self) -> str:
        """The solver's version. Raises InputError, with the remedy, if it cannot run here."""

    def solve(
        self,
        mesh: Mesh,
        conditions: Conditions,
        criteria: ConvergenceCriteria,
        start: Fields | None = None,
    ) -> Solution:
        """Solves for the steady flow, from the free stream or from `start`, on the same cells."""

    def export(self, mesh: Mesh, conditions: Conditions, fields: Fields, folder: Path) -> None:
        """Writes a flow in the solver's own format, if it has one."""


def solver_named(name: str) -> Solver:
    return cast(Solver, import_module(f"meltemi.flow.{name}.solver"))


def free_stream(cells: int, conditions: Conditions) -> Fields:
    return Fields(
        np.tile([conditions.wind_speed_m_s, 0.0], (cells, 1)),
        np.zeros(cells),
        np.full(cells, conditions.k_m2_s2),
        np.full(cells, conditions.omega_per_s),
        np.full(cells, conditions.k_m2_s2 / conditions.omega_per_s),
    )
