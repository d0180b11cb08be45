"""The `rotor` section of a settings file."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Discriminator,
    Field,
    PositiveFloat,
    Tag,
    TypeAdapter,
    ValidationInfo,
    model_validator,
)

from meltemi.constants import AIR_DENSITY_KG_M3, REYNOLDS_RANGE
from meltemi.fluids import Fluid, FluidName, fluid_of
from meltemi.formats.reference import NAMES
from meltemi.formats.section import FilePath, Section, WindSpeed, named_or_located, refusal
from meltemi.studies.drive import DriveSettings
from meltemi.studies.fluid import refuse_other_fluid, with_fluid_defaults

# Cells round a section. All other counts follow in proportion.
MESHES = {"trial": 32, "coarse": 80, "standard": 128, "fine": 192}
TurbineSource = Annotated[str, named_or_located(NAMES)]
AirfoilNames = Annotated[
    Annotated[tuple[str, ...], Tag("(list)")] | Annotated[dict[str, PositiveFloat], Tag("(map)")],
    Discriminator(lambda given: "(map)" if isinstance(given, dict) else "(list)"),
]


def _number_or_local(given: Any) -> Any:
    if isinstance(given, str) and given != "local":
        raise ValueError("must be a number, or local")
    return given


Reynolds = Annotated[
    Annotated[float, Field(ge=REYNOLDS_RANGE[0], le=REYNOLDS_RANGE[1]), Tag("(other)")]
    | Annotated[Literal["local"], Tag("(word)")],
    Discriminator(lambda given: "(word)" if isinstance(given, str) else "(other)"),
    BeforeValidator(_number_or_local),
]


class ControlSettings(DriveSettings):
    """By default variable speed, and pitch to feather. What is null comes from a windIO file, or
    else is assumed as said here, with a note. In water, 2 m/s takes the place of 11."""

    pitch: Literal["feather", "fixed"] = "feather"
    """With `fixed`, the rotor keeps to rated power by slowing into stall, if its speed may vary.
    A `generator` implies it."""
    rated_power_w: PositiveFloat | None = None
    """After the losses; by default the power at 11 m/s."""
    efficiency: float | None = Field(None, gt=0, le=1)
    """From the shaft to the grid; by default 1."""
    efficiency_table: FilePath | None = None
    """A table of `shaft_power_w,efficiency`, for losses that depend on the load. An `efficiency`
    that is given beside it multiplies it."""
    max_rpm: PositiveFloat | None = None
    """By default the speed at 11 m/s."""
    tip_speed_ratio: float | None = Field(None, gt=0, le=30)
    """Held between those speeds; by default that of the greatest Cp at the fine pitch."""
    fine_pitch_deg: float | None = Field(None, ge=-20, le=45)
    """The pitch below rated power; by default 0. If given, it also takes the place of a windIO
    file's minimum-pitch table."""
    pitch_schedule: Annotated[str, named_or_located(["best"])] | None = None
    """The least pitch over the wind, in place of a windIO file's: a table of `wind_m_s,pitch_deg`,
    or `best` for that of the greatest power, from the fine pitch upward."""
    peak_shaving: float | None = Field(None, ge=0.1, lt=1)
    """The blades pitch so that the thrust stays below this share of the peak that it would have."""
    max_thrust_n: PositiveFloat | None = None
    """The same limit, as a force."""
    cut_in_m_s: WindSpeed | None = None
    """By default 3, or 0.5 in water."""
    cut_out_m_s: WindSpeed | None = None
    """By default 25, or 4 in water."""

    @model_validator(mode="after")
    def _can_pitch(self) -> Self:
        for key in ("pitch_schedule", "peak_shaving", "max_thrust_n"):
            if self.has_fixed_pitch and getattr(self, key):
                raise refusal(key, "needs blades that pitch; remove it, or pitch and generator")
        if self.peak_shaving and self.max_thrust_n:
            raise refusal("max_thrust_n", "and peak_shaving both limit the thrust; remove one")
        return self

    @property
    def has_fixed_pitch(self) -> bool:
        return self.pitch == "fixed" or self.generator is not None

    @property
    def numbers(self) -> dict[str, float]:
        """Those of the control's numbers that are given."""
        others = {"pitch", "rpm", "generator", "efficiency_table", "pitch_schedule", "peak_shaving"}
        given = self.model_dump(exclude_none=True, exclude=others)
        return given | ({"min_rpm": self.rpm, "max_rpm": self.rpm} if self.rpm else {})


class CfdSettings(Section):
    """Blade-resolved steady flow in OpenFOAM, in an axial and uniform wind."""

    wind_speeds_m_s: tuple[WindSpeed, ...] | None = Field(None, min_length=1)
    """Each is a job, at `rotor.rpm` and `rotor.pitch_deg`, or else the regulated ones. By default
    the operating point's."""
    meshes: tuple[Literal["trial", "coarse", "standard", "fine"], ...] = Field(
        ("standard",), min_length=1
    )
    """Of `coarse`, `standard` and `fine`; each is solved at each speed. `trial` only shows that the
    programs run."""
    tasks: int = Field(8, ge=1, le=1024)
    """MPI processes for each solution; on a workstation, no more than `--cores`."""
    tolerance: float = Field(0.01, gt=0, le=1)
    """The range within which thrust and torque must stay over 200 iterations, over their means."""
    residual_tolerance: float | None = Field(None, gt=0, le=1)
    """If given, every equation's residual must also fall below it."""
    turbulence_order: int = Field(1, ge=1, le=2)
    """Of the convection of k and ω. A flow that diverges with 2 carries on with 1, and says so."""
    start_from_coarser: bool = False
    """Each mesh's flow starts from that of the next coarser of `meshes`, and so waits for it."""
    max_iterations: int = Field(3000, ge=10, le=1_000_000)
    """A flow that is not steady by then is reported as such. A larger number carries it on."""
    turbulence_intensity: float = Field(0.05, gt=0, le=0.5)
    """At the inlet."""
    eddy_viscosity_ratio: float = Field(10.0, gt=0, le=1e6)
    """The eddy viscosity at the inlet, over the air's own."""

    @model_validator(mode="after")
    def _has_a_coarser_mesh(self) -> Self:
        if self.start_from_coarser and len(set(self.meshes)) < 2:
            raise refusal("start_from_coarser", "needs two meshes; add one to rotor.cfd.meshes")
        return self


class GivenTurbine(Section):
    """What a turbine is read from."""

    turbine: TurbineSource = "nrel5mw"
    """A windIO file, an OpenFAST or HAWC2 model, a QBlade or AeroDyn blade, or a blade table; or
    `nrel5mw`, `dtu10mw`, `iea15mw` or `iea22mw`."""
    polars: FilePath | None = None
    """For a blade or a table: the folder of its airfoils' polars and outlines. For a table of
    thicknesses, also a HAWC2 pc file."""
    airfoils: AirfoilNames | None = None
    """For a blade: their names in the order of BlAFID. For a table that names none: one name, or
    each name with its thickness in per cent."""
    hub_radius_m: float | None = Field(None, ge=0)
    """Needed for an AeroDyn blade or a table."""
    tip_radius_m: PositiveFloat | None = None
    """Along the blade, before coning. Needed for a table."""
    blades: int | None = Field(None, ge=1, le=24)
    """By default the files', or 3."""
    cone_deg: float | None = Field(None, ge=-30, le=30)
    """Positive upwind. By default the files', or 0."""
    tilt_deg: float | None = Field(None, ge=-30, le=30)
    """Positive with the upwind end up. By default the files', or 0."""
    hub_height_m: PositiveFloat | None = None
    """By default the files'. Shear needs it."""
    reynolds: float | None = Field(None, ge=1e4, le=1e8)
    """For polars that are missing, or given at several. By default each airfoil's own, at a tip
    speed of 70 m/s."""


def _with_model_density(given: Any, info: ValidationInfo) -> Any:
    """A section as typed, with the density of a whole model if it gives none, nor a fluid."""
    typed = {str(key).lower(): at for key, at in given.items()} if isinstance(given, dict) else {}
    source = typed.get("turbine")
    if "density_kg_m3" in typed or typed.get("fluid") or not isinstance(source, str):
        return given
    if source.lower() in NAMES or source.lower().endswith((".yaml", ".yml", ".csv")):
        return given
    from meltemi.formats.rotor_files import stated_density

    path = Path(TypeAdapter(TurbineSource).validate_python(source, context=info.context))
    return given | {"density_kg_m3": density} if (density := stated_density(path)) else given


class RotorSettings(GivenTurbine):
    """A turbine's performance, power curve, yield and loads by BEM, and optionally its 3-D flow."""

    reynolds: Reynolds | None = None  # type: ignore[assignment]
    """For polars that are missing, or given at several. By default each airfoil's own, at a tip
    speed of 70 m/s. With `local`, each element's polar is interpolated at its own."""
    mass: FilePath | None = None
    """An ElastoDyn blade file, or a table of `span_fraction,mass_kg_m`. By default the
    turbine's own; without any, the loads are the aerodynamic ones alone."""
    tip_loss: bool = True
    """Prandtl's tip loss."""
    hub_loss: bool = True
    """Prandtl's hub loss."""
    rotational_correction: bool = False
    """Du and Selig's stall delay, with Eggers's drag, for polars that are two-dimensional."""
    skewed_wake: bool = False
    """Pitt and Peters's correction of the induction, in yaw or tilt."""
    wind_speed_m_s: WindSpeed | None = None
    """Of the operating point, at the hub's height; by default the rated one."""
    rpm: float | None = Field(None, ge=0, le=100_000)
    """Of the operating point; by default the regulated speed."""
    pitch_deg: float | None = Field(None, ge=-180, le=180)
    """Of the operating point, positive toward feather; by default the regulated pitch."""
    yaw_deg: float = Field(0.0, ge=-60, le=60)
    """The nacelle's angle off the wind, anticlockwise from above."""
    shear_exponent: float | None = Field(None, ge=-0.5, le=1)
    """Of the wind's power law; by default 0.2 if the hub's height is known, or else 0."""
    yaw_rate_deg_s: float = Field(0.5, ge=-360, le=360)
    """For the gyroscopic load."""
    fluid: FluidName | None = None
    """`air`, `water` or `seawater`. A water brings its own density and viscosity, and a mean speed
    of 1.5 m/s. By default it is the fluid whose density is nearest to `density_kg_m3`."""
    density_kg_m3: PositiveFloat = AIR_DENSITY_KG_M3
    """The fluid's. An OpenFAST or HAWC2 model brings its own default."""
    viscosity_m2_s: PositiveFloat = 1.5e-5
    """The fluid's kinematic viscosity, for the CFD and for `reynolds: local`."""
    mean_wind_m_s: WindSpeed = 8.5
    """The year's mean at the hub's height, for the yield."""
    weibull_shape: float = Field(2.0, ge=0.5, le=10)
    """Of the year's wind."""
    site_table: FilePath | None = None
    """A table of `wind_m_s,hours` over a year, in place of the Weibull wind."""
    control: ControlSettings = ControlSettings()
    cfd: CfdSettings | None = None
    """`{}` adds the 3-D flow, which takes OpenFOAM and some core-hours."""

    @model_validator(mode="before")
    @classmethod
    def _defaults_of_the_fluid(cls, given: Any, info: ValidationInfo) -> Any:
        given = _with_model_density(given, info)
        return with_fluid_defaults(given, by_density=True, mean_wind_m_s="usual_m_s")

    @property
    def fixed_reynolds(self) -> float | None:
        return None if self.reynolds == "local" else self.reynolds

    @property
    def medium(self) -> Fluid:
        return fluid_of(self.fluid, self.density_kg_m3)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        refuse_other_fluid(self.fluid, self.density_kg_m3)
        if self.cfd and self.rpm == 0:
            raise refusal("rpm", "is 0, but a parked rotor has no steady flow; remove rotor.cfd")
        return self
