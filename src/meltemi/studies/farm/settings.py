"""The `farm` section of a settings file."""

from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from meltemi.formats.reference_farms import LAYOUTS, ROSES, TURBINES
from meltemi.formats.section import FilePath, Name, Section, WindSpeed, named_or_located, refusal

OWN_ROTOR = "rotor"
_Turbine = Annotated[str, named_or_located([*TURBINES, OWN_ROTOR])]
_Rate = Annotated[float, Field(gt=0, le=1)]
_Growth = Annotated[float, Field(ge=-1, le=1)]


class TypeSettings(Section):
    """One of several types of turbine, under the name that the layout's column `type` gives it."""

    turbine: _Turbine
    """As `farm.turbine`."""
    diameter_m: PositiveFloat | None = None
    """Needed for a table."""
    hub_height_m: PositiveFloat | None = None
    """Needed for a table, unless the layout has it."""


class ThreeZones(Section):
    """The three-zone model, from the inner zone outward. The defaults are a wind tunnel's fit."""

    expansion: tuple[_Growth, _Growth, _Growth] = (-0.0315, -0.0074, 0.0255)
    """Each zone's growth in radius, per distance: ke."""
    recovery: tuple[_Rate, _Rate, _Rate] = (0.0345, 0.0704, 0.1366)
    """The rate at which each zone's deficit fades: kr."""
    narrowing: float = Field(2.8808, ge=0, le=100)
    """The zones narrow as the cosine of the yaw, to this power: kγ."""

    @model_validator(mode="after")
    def _nested(self) -> Self:
        if list(self.expansion) != sorted(self.expansion):
            raise refusal("expansion", "must rise from the inner zone to the outer")
        return self


class WakeSettings(Section):
    """The wake models. The report gives the table's worth in the other one too."""

    model: Literal["three-zone", "jensen"] = "three-zone"
    """The model to steer by."""
    three_zone: ThreeZones = ThreeZones()
    roughness_m: float = Field(0.0002, gt=0, le=5)
    """For Jensen's k = 0.5 / ln(hub height / roughness); the default is the open sea's."""
    jensen_k: _Rate | None = None
    """Jensen's k itself, in place of that."""
    deflection: float = Field(0.1219, ge=0.001, le=10)
    """Jiménez's kd, in both models."""
    yaw_loss: float = Field(1.787, ge=0, le=10)
    """Power falls as the cosine of the yaw, to this power: kp."""
    yaw_loss_in: Literal["power", "speed"] = "power"
    """With `speed`, as in FLORIS, the curve is read at a lower speed, so that yaw costs nothing
    well above rated."""


class SteeringSettings(Section):
    """Positive yaw is anticlockwise, seen from above."""

    turbines: tuple[Name, ...] | None = None
    """The names of those that may yaw; by default all. Without names in the layout, they count
    from 1."""
    min_yaw_deg: float = Field(-25.0, ge=-60, le=0)
    """The lower limit."""
    max_yaw_deg: float = Field(25.0, ge=0, le=60)
    """The upper limit."""
    step_deg: float = Field(5.0, ge=0.01, le=60)
    """Of the rounded table."""
    direction_sd_deg: float = Field(3.0, ge=0, le=20)
    """The Gaussian error of the wind's direction, under which the gain is given as well."""
    robust: bool = False
    """Whether to steer for the mean over that error, which takes some ten times as long."""
    cross_checks: tuple[Literal["ga", "shgo"], ...] = ()
    """Further methods to compare with, in the shown wind, on groups of up to five turbines."""


class MeasuredSettings(Section):
    """Measured powers, to set beside both models."""

    file: FilePath
    """A table of `direction_deg,wind_m_s,turbines,relative_power`, and optionally `yaw_deg`."""
    sector_deg: float = Field(5.0, ge=0, le=60)
    """The width of the measurements' bin of directions."""
    direction_sd_deg: float = Field(5.0, ge=0, le=20)
    """The Gaussian error of their recorded direction."""
    refit: bool = False
    """Whether to steer by the three zones as refitted to them. The fit is shown either way."""


class FarmSettings(Section):
    """Finds a yaw table for a farm over its wind rose, and its worth in annual energy."""

    layout: Annotated[str, named_or_located(LAYOUTS)] | None = None
    """A table or a windIO file; or `hornsrev1`, the default, `tunnel`, `tunnel-staggered`,
    `tunnel-mirrored` or `tunnel-inline`."""
    turbine: _Turbine | None = None
    """A table of `wind_m_s,power_kW,ct`, a windIO plant's turbine, or a rotor study's results
    folder; `rotor` for this file's own; or `v80`, the default, or `g1`."""
    rose: Annotated[str, named_or_located(ROSES)] | None = None
    """Weibull sectors, a frequency table or a windIO file; or `hornsrev1`, the default."""
    plant: FilePath | None = None
    """A windIO wind energy system, for whichever of those three are not given."""
    diameter_m: PositiveFloat | None = None
    """Needed for a table of curves."""
    hub_height_m: PositiveFloat | None = None
    """Needed for a table of curves, unless the layout has it."""
    types: dict[Name, TypeSettings] = Field({})
    """In place of `turbine`, for a layout with a column `type`."""
    shear_exponent: float | None = Field(None, ge=-0.5, le=1)
    """Carries the rose's speeds to each hub. By default the windIO file's, or 0."""
    rose_height_m: PositiveFloat | None = None
    """The height of the rose's speeds. By default the windIO file's, or the hubs' mean."""
    direction_step_deg: float | None = Field(None, ge=0.1, le=90)
    """Sectors are divided this finely. By default 1 for Weibull sectors, while a frequency table
    keeps its own directions."""
    speed_step_m_s: float = Field(1.0, ge=0.05, le=5)
    """Of the bins of a Weibull wind."""
    wake: WakeSettings = WakeSettings()
    steering: SteeringSettings = SteeringSettings()
    measured: MeasuredSettings | None = None
    """Measured powers, to set beside both models."""
    shown_direction_deg: float | None = Field(None, ge=0, le=360)
    """Of the wind in the maps. By default the one in which steering is worth most."""
    shown_wind_m_s: WindSpeed | None = None
    """Likewise. For both, the nearest condition of the table is taken."""
    floris: bool | None = None
    """Whether FLORIS evaluates the table too. By default, if it is installed and would take less
    than about a minute."""
    turbulence_intensity: float = Field(0.06, gt=0, le=0.5)
    """For FLORIS alone."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        for key in ("turbine", "diameter_m", "hub_height_m"):
            if self.types and getattr(self, key):
                raise refusal(key, "is given for each of farm.types; remove it here")
        if self.measured and self.measured.refit and self.wake.model == "jensen":
            raise refusal(
                "measured.refit", "is for the three-zone model; choose that, or remove it"
            )
        return self
