"""Where the rotor study's work goes, and what its rules are given."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from meltemi.errors import InputError
from meltemi.flow.blade import RotatingFrame, first_cell_m
from meltemi.flow.openfoam import programs
from meltemi.mesh.sector import hub_radius_m
from meltemi.studies.cluster import Cost
from meltemi.studies.provenance import digest_of, key_of
from meltemi.studies.rotor.settings import MESHES, RotorSettings

if TYPE_CHECKING:
    from meltemi.studies.rotor.inputs import Study

_Y_PLUS = 60  # near the tip, on the standard mesh
_STANDARD_CELLS = 650_000


@dataclass(frozen=True)
class Shape:
    """What a mesh is made from."""

    loft: str  # its digest
    pitch_deg: float
    blades: int
    around: int
    first_cell_m: float


@dataclass(frozen=True)
class Until:
    tolerance: float
    max_iterations: int


@dataclass(frozen=True)
class RotorFlow:
    mesh: str
    shape: Shape
    turning: RotatingFrame
    rpm: float
    until: Until
    template: str  # a key of the case's files

    @property
    def name(self) -> str:
        return f"{self.mesh}-{self.turning.wind_m_s:.10g}"

    @property
    def result(self) -> Path:
        """Other limits carry on from the same fields."""
        key = key_of(self.shape, self.turning, self.template)
        return Path("rotor/work", key, f"until-{key_of(self.until)}", "result.json")

    @property
    def cells(self) -> float:
        return _STANDARD_CELLS * (self.shape.around / MESHES["standard"]) ** 3

    @property
    def handling(self) -> Cost:
        """Of making the mesh, or of reading its flow."""
        return Cost(minutes=5 + self.cells / 100_000, megabytes=1000 + self.cells / 300)

    def solving(self, tasks: int) -> Cost:
        seconds = 1e-5 * self.cells * self.until.max_iterations / tasks**0.8
        return self.handling + Cost(seconds / 60, self.handling.megabytes + 200 * tasks, tasks)


@dataclass(frozen=True)
class RotorPlan:
    settings: RotorSettings
    turbine: str  # its digest
    flows: list[RotorFlow]  # by wind speed, and then from the finest mesh

    @property
    def key(self) -> str:
        settings = self.settings.model_dump(exclude={"cfd": {"tasks"}})
        return key_of(self.turbine, settings, self.flows)

    @property
    def tasks(self) -> int:
        return self.settings.cfd.tasks if self.settings.cfd else 1

    def flow_in(self, key: str) -> RotorFlow:
        return next(flow for flow in self.flows if flow.result.parts[2] == key)


def plan_rotor(settings: RotorSettings) -> RotorPlan:
    study, flows = _study_of(settings), []
    if cfd := settings.cfd:
        for wind_m_s in dict.fromkeys(cfd.wind_speeds_m_s or [settings.wind_speed_m_s]):
            flows += _flows(study, settings.model_copy(update={"wind_speed_m_s": wind_m_s}))
    return RotorPlan(settings, digest_of(study.model.turbine), flows)


def _study_of(settings: RotorSettings) -> "Study":
    from meltemi.studies.rotor.inputs import study_of  # every run loads this module

    return study_of(settings)


def _flows(study: "Study", settings: RotorSettings) -> list[RotorFlow]:
    from meltemi.flow.openfoam import rotating
    from meltemi.rotor.operation import RPM
    from meltemi.studies.rotor.inputs import loft_for

    assert settings.cfd
    cfd, at, turbine = settings.cfd, study.operating_point(settings), study.model.turbine
    # Round-off must not start a flow anew.
    wind_m_s, rpm, pitch_deg = (round(float(x), 4) for x in (at.wind_m_s, at.rpm, at.pitch_deg))
    loft = loft_for(turbine, pitch_deg)
    hub_radius_m(loft, turbine.blades)
    air = settings.density_kg_m3, settings.viscosity_m2_s
    turning = RotatingFrame(
        wind_m_s, RPM * rpm, *air, cfd.turbulence_intensity, cfd.eddy_viscosity_ratio
    )
    tip_m_s = abs(complex(wind_m_s, turning.omega_rad_s * turbine.tip_radius_m))
    chord_m = loft.section(0.95 * loft.radius_m[-1]).chord_m
    template = key_of([path.read_text() for path in sorted(rotating.TEMPLATE.glob("*/*"))])

    def shape(around: int) -> Shape:
        y_plus = _Y_PLUS * MESHES["standard"] / around
        height_m = first_cell_m(tip_m_s, chord_m, settings.viscosity_m2_s, y_plus)
        return Shape(digest_of(loft), pitch_deg, turbine.blades, around, float(f"{height_m:.3g}"))

    until = Until(cfd.tolerance, cfd.max_iterations)
    return [
        RotorFlow(name, shape(around), turning, rpm, until, template)
        for name, around in reversed(MESHES.items())
        if name in cfd.meshes
    ]


def check_rotor(settings: RotorSettings) -> dict[str, str]:
    """Raises InputError for whatever would stop the study. Gives the programs' versions."""
    if not plan_rotor(settings).flows:
        return {}
    if not programs.is_installed():
        raise InputError(f"rotor.cfd needs simpleFoam; {programs.INSTALL}; or remove rotor.cfd")
    return {"openfoam": programs.version()}


def describe_rotor(settings: RotorSettings) -> dict[str, object]:
    study = _study_of(settings)
    turbine, at = study.model.turbine, study.operating_point(settings)
    return {
        "turbine": f"{turbine.name}, {turbine.blades} blades",
        "radius": f"{turbine.hub_radius_m:.4g} to {turbine.tip_radius_m:.4g} m",
        "cone, tilt": f"{turbine.cone_deg:.3g}°, {turbine.tilt_deg:.3g}°",
        "airfoils": ", ".join(dict.fromkeys(each.name for each in turbine.blade.airfoils)),
        "operating point": at.in_words(),
    } | {f"note {number}": note for number, note in enumerate(study.notes, start=1)}
