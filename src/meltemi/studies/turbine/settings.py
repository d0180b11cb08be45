"""The `turbine` section of a settings file."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PositiveFloat, model_validator

from meltemi.formats.section import FilePath, Name, Section, WindSpeed, refusal
from meltemi.studies.drive import DriveSettings


class SiteSettings(Section):
    """The year's wind or current, at the turbine's axis."""

    mean_wind_m_s: WindSpeed | None = None
    """The mean of a Weibull distribution. By default `shroud.wind_speed_m_s`, which in water is
    then taken as steady."""
    weibull_shape: float | None = Field(None, ge=0.5, le=10)
    """By default 2."""
    table: FilePath | None = None
    """A table of `wind_m_s,hours` over a year, in place of the Weibull distribution."""
    storm_m_s: WindSpeed | None = None
    """The speed for the parked loads. By default 7 times the mean wind and at least 42 m/s; in
    water twice the fastest current, and at least the cut-out."""

    @model_validator(mode="after")
    def _given_once(self) -> Self:
        for key in ("mean_wind_m_s", "weibull_shape") if self.table else ():
            if getattr(self, key) is not None:
                raise refusal(key, "has no effect beside table; remove one of them")
        return self


class TurbineControl(DriveSettings):
    """The blades cannot pitch. By default the speed varies, to hold the best tip-speed ratio."""

    max_rpm: PositiveFloat | None = None
    """By default there is no limit."""
    tip_speed_ratio: float | None = Field(None, gt=0, le=30)
    """Held between those speeds; by default that of the greatest Cp."""
    rated_power_w: PositiveFloat | None = None
    """After the losses. A variable speed is lowered into stall to keep to it; otherwise the surplus
    is dumped. By default there is no limit."""
    efficiency: float = Field(1.0, gt=0, le=1)
    """From the shaft to the terminals."""
    starting_torque_nm: PositiveFloat | None = None
    """The friction and cogging that the standing rotor must overcome, which sets the cut-in."""
    cut_in_m_s: WindSpeed | None = None
    """By default where the rotor starts; or, if no starting torque is known, 3, or 0.5 in water."""
    cut_out_m_s: WindSpeed | None = None
    """By default 25, or 4 in water."""

    @model_validator(mode="after")
    def _ascending(self) -> Self:
        if self.min_rpm and self.max_rpm and self.min_rpm > self.max_rpm:
            raise refusal("min_rpm", "is above max_rpm; make it the lower")
        return self


def _table_by_name(given: Any) -> Any:
    return {"table": given} if isinstance(given, str) else given


class TurbineSettings(Section):
    """Puts the blades into the shroud's flow, and gives the machine's power curve, yield, loads and
    workshop files, beside those of a bare rotor as large. It needs the sections `shroud` and
    `blade`, and uses the built-in solver on `shroud.mesh`; or, after an envelope's search, on
    `shroud.verify.mesh`."""

    title: Name | None = None
    """The report's title."""
    site: Annotated[SiteSettings, BeforeValidator(_table_by_name)] = SiteSettings()
    control: TurbineControl = TurbineControl()
    tip_speed_ratios: tuple[Annotated[float, Field(ge=0.5, le=30)], ...] = Field(
        (4, 5, 6, 7, 8, 9), min_length=1, max_length=100
    )
    """The points of the coupled Cp curve, of which the best is the result. Unless these are
    changed, a `blade.table`'s best ratio is found, and a turbine designed in an envelope keeps its
    own."""
    thrust_coefficients: tuple[Annotated[float, Field(gt=0, le=1.5)], ...] = Field(
        (0.7, 0.8, 0.9, 1.0, 1.1), min_length=1, max_length=100
    )
    """The loadings of a uniform disc at which the shrouds are compared."""
    compare: bool = True
    """If the shroud is designed for `power`: whether the same search is also run for `speedup`, to
    compare the two shrouds when loaded."""

    def check_beside(self, sections: Mapping[str, Section]) -> None:
        if not {"shroud", "blade"} <= sections.keys():
            raise refusal("turbine", "joins a shroud and its blades; add both of those sections")
