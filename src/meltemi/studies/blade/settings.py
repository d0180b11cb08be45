"""The `blade` section of a settings file."""

from collections.abc import Callable, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Discriminator,
    Field,
    PositiveFloat,
    Tag,
    model_serializer,
    model_validator,
)

from meltemi.formats.section import AirfoilSource, Bounds, FilePath, Section, refusal
from meltemi.studies.rotor.settings import AirfoilNames, Reynolds, TurbineSource

# The bounds of Terzakis (2018), for the baseline shroud's rotor radius.
STANDARD_RADIUS_M = 2.7513
_CHORD_BOUNDS_M = ((0.40, 0.70), (0.20, 0.45), (0.10, 0.30), (0.10, 0.25), (0.07, 0.20))
_TWIST_BOUNDS_DEG = ((25.0, 40.0), (10.0, 25.0), (3.0, 17.0), (0.0, 10.0), (-3.0, 7.0))


class SpanAirfoil(Section):
    """One of a list of airfoils along the blade. Shape and polar are blended linearly between
    neighbours, and held beyond the first and the last."""

    airfoil: AirfoilSource
    """An outline file, a NACA four-digit name, or the name of an airfoil that AeroSandbox ships."""
    radius_ratio: float = Field(ge=0, le=1)
    """The radius at which the section is this airfoil alone, over the tip's."""


def _name_or_list(given: Any) -> Any:
    if not isinstance(given, str | list | tuple):
        raise ValueError("must be one airfoil, or a list of {airfoil: ..., radius_ratio: ...}")
    if not isinstance(given, str) and not all(isinstance(at, dict | Section) for at in given):
        raise ValueError("must give each airfoil its place, as {airfoil: ..., radius_ratio: ...}")
    return given


def _form(given: Any) -> str:
    return "(word)" if isinstance(given, str) else "(other)"


Airfoils = Annotated[
    Annotated[AirfoilSource, Tag("(word)")] | Annotated[tuple[SpanAirfoil, ...], Tag("(other)")],
    Discriminator(_form),
    BeforeValidator(_name_or_list),
]


class BladeSearch(Section):
    """Differential evolution of chord and twist."""

    budget: int = Field(120_000, ge=1, le=100_000_000)
    """The number of blades to evaluate. With `blade.reynolds: local`, each of two searches has as
    many."""
    seed: int = Field(0, ge=0)
    """The random seed."""


class BladeSettings(Section):
    """Designs chord and twist for the greatest sum of Cp over some tip-speed ratios; or takes them
    from a table."""

    table: TurbineSource | None = None
    """Your own blade, in any form that `rotor.turbine` takes. It is analysed as it is. A table of
    `r_m,chord_m,twist_deg` that names no airfoils has those of `airfoil`."""
    polars: FilePath | None = None
    """A folder of your own polars and outlines, named after the airfoils."""
    airfoils: AirfoilNames | None = None
    """With `table`: as `rotor.airfoils`."""
    hub_radius_m: PositiveFloat | None = None
    """With `table`: where the blade begins; by default at its first station."""
    tip_radius_m: PositiveFloat | None = None
    """With `table`: where it ends; by default where the duct and a given tip gap put the tip, or
    else at its last station."""
    airfoil: Airfoils = "rg15"
    """An outline file, a NACA four-digit name, or the name of an airfoil that AeroSandbox ships; or
    a list of these with their places, from hub to tip."""
    reynolds: Reynolds = 3e5
    """The Reynolds number of the polars; or `local`, for each station's own, which needs the wind
    and viscosity of a `shroud` section. With `table`, the default is `local`."""
    polar: Literal["neuralfoil", "xfoil"] = "neuralfoil"
    """The program that gives the polar."""
    blades: int = Field(3, ge=1, le=24)
    """The number of blades."""
    elements: int = Field(31, ge=4, le=500)
    """The number of blade elements, of equal width."""
    hub_ratio: float = Field(0.15, gt=0, lt=0.9)
    """The hub's radius over the tip's."""
    tip_clearance_ratio: float = Field(0.01, ge=0, le=0.5)
    """The gap between tip and shroud, over the shroud's rotor radius. Unless this is given, the
    blades take any gap that `shroud.disc` has."""
    tip_loss: bool = True
    """The tip loss: Prandtl's in the BEM, and in the turbine study Goodman's, which falls from
    Prandtl's to none as the tip gap closes. A bare rotor for comparison always has it."""
    hub_loss: bool = True
    """Prandtl's hub loss."""
    tip_speed_ratios: tuple[PositiveFloat, ...] = Field((3, 4, 5, 6, 7, 8, 9), min_length=1)
    """The ratios whose Cp is summed."""
    chord_bounds_m: tuple[Bounds, ...] | None = Field(None, min_length=2)
    """[low, high] for each control point of the chord, evenly spaced from hub to tip. By default
    the five pairs in `cases/shroud-standard.yaml`, scaled to the rotor's radius."""
    twist_bounds_deg: tuple[Bounds, ...] = Field(_TWIST_BOUNDS_DEG, min_length=2)
    """[low, high] for each control point of the twist, evenly spaced from hub to tip."""
    speedup: PositiveFloat | None = None
    """Without a `shroud` section: a uniform γ to design in; by default 1, a bare rotor."""
    rotor_radius_m: PositiveFloat | None = None
    """Without a `shroud` section: the tip's radius; by default 2.7513."""
    search: BladeSearch = BladeSearch()

    @model_validator(mode="before")
    @classmethod
    def _local_for_a_table(cls, given: Any) -> Any:
        typed = (
            {str(key).lower(): at for key, at in given.items()} if isinstance(given, dict) else {}
        )
        is_open = typed.get("table") and "reynolds" not in typed
        return given | {"reynolds": "local"} if is_open else given

    @model_validator(mode="after")
    def _possible(self) -> Self:
        for key in () if self.table else ("airfoils", "hub_radius_m", "tip_radius_m"):
            if getattr(self, key) is not None:
                raise refusal(key, "belongs to blade.table; give that, or remove it")
        if any(low <= 0 for low, _ in self.chord_bounds_m or ()):
            raise refusal("chord_bounds_m", "allows a chord of zero or less; raise its low ends")
        if max(self.tip_speed_ratios) > 30:
            raise refusal("tip_speed_ratios", "goes above 30; keep to ratios that a rotor reaches")
        return self

    @model_validator(mode="after")
    def _airfoils_in_order(self) -> Self:
        ratios = [each.radius_ratio for each in self.placed_airfoils]
        if not ratios:
            raise refusal("airfoil", "is an empty list; give one airfoil or more")
        if any(inner >= outer for inner, outer in pairwise(ratios)):
            raise refusal(
                "airfoil", "is out of order; give each a greater radius_ratio than the last"
            )
        if len(ratios) > 1 and ratios[1] <= self.hub_ratio:
            raise refusal(
                "airfoil",
                "has two airfoils within hub_ratio, so the first is on no part of the blade; "
                "remove it, or raise the second's radius_ratio",
            )
        return self

    @model_serializer(mode="wrap")
    def _gap_only_if_given(self, dumped: Callable[[Self], dict[str, Any]]) -> Any:
        """A run hands its settings on in a file, which must not turn the default into a choice."""
        values = dumped(self)
        if "tip_clearance_ratio" not in self.model_fields_set:
            values.pop("tip_clearance_ratio", None)
        return values

    @property
    def placed_airfoils(self) -> tuple[SpanAirfoil, ...]:
        if isinstance(self.airfoil, str):
            return (SpanAirfoil.model_construct(airfoil=self.airfoil, radius_ratio=0.0),)
        return self.airfoil

    @property
    def has_one_polar(self) -> bool:
        is_own = self.table or self.polars
        return len(self.placed_airfoils) == 1 and self.reynolds != "local" and not is_own

    def without_folders(self) -> Self:
        """A copy that names each file, but not where it lies."""
        airfoils = tuple(
            each.model_copy(update={"airfoil": Path(each.airfoil).name})
            for each in self.placed_airfoils
        )
        files = {
            key: Path(path).name for key in ("table", "polars") if (path := getattr(self, key))
        }
        return self.model_copy(update=files | {"airfoil": airfoils})

    def check_beside(self, sections: Mapping[str, Section]) -> None:
        if self.table and "shroud" not in sections:
            raise refusal(
                "blade.table", "needs a shroud section; a bare rotor goes into a rotor section"
            )
        if self.reynolds == "local" and "shroud" not in sections:
            raise refusal(
                "blade.reynolds",
                "is local, which needs a shroud's wind and viscosity; add a shroud section, or "
                "give a number",
            )
        for key in ("speedup", "rotor_radius_m") if "shroud" in sections else ():
            if getattr(self, key) is not None:
                raise refusal(f"blade.{key}", "comes from the shroud; remove it, or the shroud")

    def chord_bounds_for(self, rotor_radius_m: float) -> tuple[Bounds, ...]:
        scale = rotor_radius_m / STANDARD_RADIUS_M
        return self.chord_bounds_m or tuple((lo * scale, hi * scale) for lo, hi in _CHORD_BOUNDS_M)
