"""The settings of a search inside an envelope."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, PositiveFloat, Tag, model_validator

from meltemi.formats.section import Section, refusal
from meltemi.studies.shroud.shape_settings import form_of, switched

MOST_CHORD = 0.3  # of the radius


class StallMargin(Section):
    """Every design is also solved at these five points, and may lose only so much there."""

    loss: float = Field(0.1, gt=0, lt=1)
    """The most power that may be lost, as a share. The search keeps a fifth of it in hand."""
    tip_gap: float = Field(0.25, gt=0, lt=1)
    """The share by which the gap is smaller, and larger."""
    rotor_speed: float = Field(0.15, gt=0, lt=1)
    """The share by which the rotor is slower, and faster; or a uniform disc's loading."""
    reynolds_factor: float = Field(0.5, gt=0.01, lt=1)
    """The factor on the Reynolds number."""


class Front(Section):
    """Further searches, side by side, which start from the best design. Each holds the axial force
    or the mass to a share of that design's."""

    against: Literal["axial_force_n", "mass_kg"] = "axial_force_n"
    """What the power is traded against."""
    shares: tuple[Annotated[float, Field(ge=0.3, lt=1)], ...] = Field(
        (0.9, 0.8, 0.7, 0.6), min_length=1, max_length=64
    )
    """One for each search."""
    budget: int = Field(25, ge=1, le=100_000)
    """The most designs of each."""


class Envelope(Section):
    """The room that the turbine may take. The duct's shape, the rotor's radius and position, the
    tip gap and the loading are then searched together; with a `blade` section, so are chord, twist
    and speed."""

    radius_m: PositiveFloat
    """The greatest radius. The starting duct is moved out or in to touch it."""
    length_m: PositiveFloat
    """The greatest length. A longer starting duct is scaled down."""
    stall_margin: Annotated[
        Annotated[bool, Tag("(word)")] | Annotated[StallMargin, Tag("(keys)")],
        Discriminator(form_of),
        BeforeValidator(switched),
    ] = StallMargin()
    """`false` searches the design point alone, which then ends next to stall."""
    min_tip_gap_m: PositiveFloat | None = None
    """By default 0.5 % of `radius_m`. A mesh resolves no narrower gap well."""
    min_wall_thickness_m: PositiveFloat | None = None
    """Of an airfoil, away from its two ends; by default 1 % of `length_m`, or of `radius_m` if that
    is less, and less for a flap as it is smaller. A sheet keeps its gauge within 5 %."""
    min_bend_radius_m: PositiveFloat | None = None
    """Of the wall, where the starting duct is not sharper; by default a fifth of that length."""
    max_waviness: PositiveFloat = 0.5
    """The most second difference of the wall's change of curvature, between 60 stations round it,
    times that length."""
    max_mass_kg: PositiveFloat | None = None
    """Of the duct, as `shroud.material` makes it."""
    max_axial_force_n: PositiveFloat | None = None
    """The rotor's thrust and the duct's drag together, at the design point."""
    min_chord_m: PositiveFloat | None = None
    """Of the blades; by default 2 % of `radius_m`."""
    min_cavitation_margin_pa: float | None = None
    """In water, on the blades at the design point; by default 0."""
    front: Front | None = None
    """`{}` adds a trade-off front."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.min_chord_m and self.min_chord_m >= MOST_CHORD * self.radius_m:
            raise refusal("min_chord_m", f"is over {MOST_CHORD:g} of radius_m; give it in metres")
        if self.min_tip_gap_m and self.min_tip_gap_m >= 0.1 * self.radius_m:
            raise refusal("min_tip_gap_m", "is over a tenth of radius_m; give it in metres")
        return self

    @property
    def scale_m(self) -> float:
        """The length of a typical duct in it."""
        return min(self.length_m, self.radius_m)

    @property
    def margin(self) -> StallMargin | None:
        return self.stall_margin if isinstance(self.stall_margin, StallMargin) else None


def with_envelope_defaults(given: Any) -> Any:
    """A `shroud` section as typed, with the defaults that an envelope brings."""
    typed = {str(key).lower(): at for key, at in given.items()} if isinstance(given, dict) else {}
    if not typed.get("envelope"):
        return given
    defaults = {
        "objective": "frontal_power",
        "mesh": "draft",
        "lattice": {"columns": 9, "rows": 4, "degree_x": 3, "degree_r": 2},
        "disc": {"tip_clearance_ratio": 0.03, "thickness_ratio": 0.04},
    }
    merged = {key: value for key, value in defaults.items() if typed.get(key) is None}
    for key in ("lattice", "disc"):
        if isinstance(typed.get(key), dict):
            merged[key] = defaults[key] | {str(at).lower(): v for at, v in typed[key].items()}  # type: ignore[operator]
    return {key: at for key, at in given.items() if str(key).lower() not in merged} | merged
