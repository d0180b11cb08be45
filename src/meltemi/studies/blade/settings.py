"""The `blade` section of a settings file."""

from collections.abc import Mapping
from typing import Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from meltemi.formats.section import AirfoilSource, Bounds, Section, refusal

# The published bounds, for the baseline shroud's rotor radius.
STANDARD_RADIUS_M = 2.7513
_CHORD_BOUNDS_M = ((0.40, 0.70), (0.20, 0.45), (0.10, 0.30), (0.10, 0.25), (0.07, 0.20))
_TWIST_BOUNDS_DEG = ((25.0, 40.0), (10.0, 25.0), (3.0, 17.0), (0.0, 10.0), (-3.0, 7.0))


class BladeSearch(Section):
    """Differential evolution of chord and twist."""

    budget: int = Field(120_000, ge=1, le=100_000_000)
    """The number of blades to evaluate."""
    seed: int = Field(0, ge=0)
    """The random seed."""


class BladeSettings(Section):
    """Designs chord and twist for the greatest sum of Cp over some tip-speed ratios."""

    airfoil: AirfoilSource = "rg15"
    """An outline file, a NACA four-digit name, or the name of an airfoil that AeroSandbox ships."""
    reynolds: float = Field(3e5, ge=1e4, le=1e8)
    """The Reynolds number of the airfoil's polar."""
    polar: Literal["neuralfoil", "xfoil"] = "neuralfoil"
    """The program that gives the polar."""
    blades: int = Field(3, ge=1, le=24)
    """The number of blades."""
    elements: int = Field(31, ge=4, le=500)
    """The number of blade elements, of equal width."""
    hub_ratio: float = Field(0.15, gt=0, lt=0.9)
    """The hub's radius over the tip's."""
    tip_clearance_ratio: float = Field(0.01, ge=0, lt=0.5)
    """The gap between tip and shroud, over the shroud's rotor radius."""
    tip_loss: bool = True
    """Prandtl's tip loss. A shroud suppresses much of it, so `true` is the cautious choice."""
    hub_loss: bool = True
    """Prandtl's hub loss."""
    tip_speed_ratios: tuple[PositiveFloat, ...] = Field((3, 4, 5, 6, 7, 8, 9), min_length=1)
    """The ratios whose Cp is summed."""
    chord_bounds_m: tuple[Bounds, ...] | None = Field(None, min_length=2)
    """[low, high] for each control point of the chord, evenly spaced from hub to tip. By default
    the published five, scaled to the rotor's radius."""
    twist_bounds_deg: tuple[Bounds, ...] = Field(_TWIST_BOUNDS_DEG, min_length=2)
    """[low, high] for each control point of the twist, evenly spaced from hub to tip."""
    speedup: PositiveFloat | None = None
    """Without a `shroud` section: a uniform γ to design in; by default 1, a bare rotor."""
    rotor_radius_m: PositiveFloat | None = None
    """Without a `shroud` section: the tip's radius; by default 2.7513."""
    search: BladeSearch = BladeSearch()

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if any(low <= 0 for low, _ in self.chord_bounds_m or ()):
            raise refusal("chord_bounds_m", "allows a chord of zero or less; raise its low ends")
        if max(self.tip_speed_ratios) > 30:
            raise refusal("tip_speed_ratios", "goes above 30; keep to ratios that a rotor reaches")
        return self

    def check_beside(self, sections: Mapping[str, Section]) -> None:
        for key in ("speedup", "rotor_radius_m") if "shroud" in sections else ():
            if getattr(self, key) is not None:
                raise refusal(f"blade.{key}", "comes from the shroud; remove it, or the shroud")

    def chord_bounds_for(self, rotor_radius_m: float) -> tuple[Bounds, ...]:
        scale = rotor_radius_m / STANDARD_RADIUS_M
        return self.chord_bounds_m or tuple((lo * scale, hi * scale) for lo, hi in _CHORD_BOUNDS_M)
