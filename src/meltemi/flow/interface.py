"""What every flow solver takes and gives."""

from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Protocol, cast

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.mesh.plane import Mesh


@dataclass(frozen=True)
class Disc:
    """A uniform actuator disc at x = 0, which fills the duct."""

    thrust_coefficient: float  # on the rotor's area and the free stream
    bare_radius_m: float | None = None  # where there is no shroud


@dataclass(frozen=True)
class Conditions:
    wind_speed_m_s: float
    viscosity_m2_s: float
    density_kg_m3: float
    turbulence_intensity: float
    eddy_viscosity_ratio: float
    disc: Disc | None = None

    @property
    def k_m2_s2(self) -> float:
        return 1.5 * (self.turbulence_intensity * self.wind_speed_m_s) ** 2

    @property
    def omega_per_s(self) -> float:
        return self.k_m2_s2 / (self.eddy_viscosity_ratio * self.viscosity_m2_s)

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
