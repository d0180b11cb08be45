"""The `noise` section of a settings file."""

from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, PositiveFloat, StringConstraints, Tag, model_validator

from meltemi.constants import AIR_DENSITY_KG_M3
from meltemi.formats.section import AirfoilSource, Section, WindSpeed, refusal
from meltemi.studies.rotor.settings import GivenTurbine, TurbineSource

_Side = tuple[float, float, float, float, float]
_Floor = Annotated[float, Field(gt=0, le=2)]
AngleLimit = Literal["attached"] | Annotated[float, Field(gt=0, le=25)] | None


class Parsec(Section):
    """A section by its PARSEC parameters."""

    upper: _Side
    """The leading edge's a₁, the slope at the trailing edge, and the crest's x, y and y″."""
    lower: _Side
    """The same, with a₁ negative."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        for name, sign in (("upper", 1), ("lower", -1)):
            radius, _, crest_x, *_ = getattr(self, name)
            if sign * radius <= 0 or not 0 < crest_x < 0.9:
                wanted = "positive" if sign > 0 else "negative"
                raise refusal(name, f"must begin with a {wanted} a₁, and have x between 0 and 0.9")
        return self


AnySection = Annotated[
    Annotated[AirfoilSource, Tag("(name)")] | Annotated[Parsec, Tag("(map)")],
    Discriminator(lambda given: "(name)" if isinstance(given, str) else "(map)"),
]


class Floors(Section):
    """The least that a design may have, over the baseline's; null for no floor."""

    lift_to_drag: _Floor | None = 1.0
    """At the reference station, at the angle that the BEM gives there."""
    cl: _Floor | None = None
    """At the reference station. Without it the search buys quiet with lift, and so with power."""
    thickness: _Floor | None = None
    """The section's greatest, over its chord; and in metres too, where `planform` narrows the
    chord."""
    power: _Floor | None = None
    """The whole rotor's, at the same wind, speed and pitch."""


class Planform(Section):
    """Makes variables of the twist and the chord, at the middle and the tip of the redesigned span.
    Where that span begins, they stay as they are."""

    twist_deg: float = Field(3.0, ge=0, le=15)
    """The most by which the twist may change; 0 holds it."""
    chord: float = Field(0.2, ge=0, le=0.6)
    """The share by which the chord may change; 0 holds it."""


class InflowTurbulence(Section):
    """Adds the noise of the leading edge in a turbulent wind."""

    intensity: float = Field(0.1, gt=0, le=0.6)
    """The wind's standard deviation over its mean, as a fraction."""
    length_scale_m: float = Field(40.0, ge=0.001, le=2000)
    """The integral length scale."""
    thickness_correction: bool = True
    """Whether a thick leading edge is quieter, by the simplified Guidati model. Without it, each
    strip is a flat plate."""


class Bluntness(Section):
    """Adds the noise of vortices shed by a blunt trailing edge. Lift and drag stay a sharp
    one's."""

    thickness_m: float = Field(ge=1e-5, le=0.1)
    """The trailing edge's, along the whole blade."""
    wedge_deg: float | None = Field(None, ge=0, le=14)
    """The angle between the two sides there. By default the section's own, up to the model's 14°;
    and 14° on the inner span."""


class NoiseSearch(Section):
    """Particle swarm optimisation, and NSGA-II for the Pareto front of noise against L/D."""

    budget: int = Field(800, ge=2, le=1_000_000)
    """The number of designs, for the swarm and the finish together."""
    finish_share: float = Field(0.25, ge=0, le=0.9)
    """Of the budget, for a local search from the swarm's best designs."""
    particles: int = Field(50, ge=2, le=10_000)
    """The size of the swarm, and of NSGA-II's population."""
    inertia: float = Field(0.8, ge=0, le=1.2)
    """The share of its velocity that a particle keeps."""
    cognitive: float = Field(0.5, ge=0, le=4)
    """The pull of a particle's own best."""
    social: float = Field(2.0, ge=0, le=4)
    """The pull of the swarm's best."""
    front_budget: int = Field(800, ge=0, le=1_000_000)
    """The number of designs for the Pareto front; 0 for none."""
    seed: int = Field(0, ge=0)
    """The random seed."""


class Surrogates(Section):
    """Least squares, Lasso and an MLP, fitted to the swarm's designs and to further samples."""

    samples: int = Field(400, ge=30, le=100_000)
    """Further designs, spread over the bounds."""
    unseen: int = Field(200, ge=10, le=100_000)
    """Further designs that are only used to score the surrogates."""
    folds: int = Field(10, ge=2, le=20)
    """Of the cross-validation."""


class NoiseSettings(GivenTurbine):
    """Predicts a rotor's self-noise, and redesigns the section of its outer span to lower it."""

    turbine: TurbineSource = "dtu10mw"
    """As `rotor.turbine`."""
    scale_to_radius_m: PositiveFloat | None = None
    """Scales the turbine, its hub's height included, to this tip radius."""
    wind_speed_m_s: WindSpeed | None = None
    """By default the rated one. The wind is axial and uniform."""
    rpm: float | None = Field(None, gt=0, le=100_000)
    """By default the regulated speed."""
    pitch_deg: float | None = Field(None, ge=-45, le=45)
    """By default the regulated pitch."""
    density_kg_m3: PositiveFloat = AIR_DENSITY_KG_M3
    """The air's."""
    viscosity_m2_s: PositiveFloat = 1.56e-5
    """The air's kinematic viscosity."""
    sound_speed_m_s: float = Field(340.0, ge=100, le=2000)
    """The air's."""
    tripped: bool = False
    """Whether the boundary layers are tripped, as on a soiled blade, at 5 % of the chord."""
    inflow_turbulence: InflowTurbulence | None = None
    """A further source; `{}` adds it with its defaults."""
    bluntness: Bluntness | None = None
    """A further source."""
    observer_diameters: float = Field(2.5, gt=0, le=1000)
    """How far downwind the observer stands, on the ground."""
    redesign_from: float = Field(0.737, gt=0, lt=1)
    """Where the redesigned span begins, over the tip's radius."""
    strips: int = Field(18, ge=2, le=200)
    """Of equal width, on the redesigned span."""
    gauge: float = Field(0.8, gt=0, lt=1)
    """Where lift and L/D are quoted and held, over the tip's radius."""
    section: AnySection | None = None
    """The baseline: PARSEC parameters, or an outline's file or name, to which PARSEC is fitted. By
    default the turbine's own airfoil at the reference station (`gauge`)."""
    range: float = Field(0.08, gt=0, le=0.5)
    """The share by which each parameter may differ from the baseline's."""
    planform: Planform | None = None
    """Frees twist and chord; `{}` does so within the default bounds."""
    objective: Literal["spl_dba", "spl_db"] = "spl_dba"
    """The level to lower."""
    floors: Floors = Floors()
    max_above_zero_lift_deg: AngleLimit = "attached"
    """The greatest angle from zero lift on any redesigned strip. `attached` is the range of BPM's
    attached boundary layers: 7.5°, or 5° if tripped, or the baseline's angle on a strip where that
    is more. null sets no limit, as in meltemi 0.1.0."""
    least_confidence: float = Field(0.8, ge=0, lt=1)
    """A design in which NeuralFoil has less, on any strip, has failed."""
    search: NoiseSearch = NoiseSearch()
    surrogates: Surrogates | None = Surrogates()
    """null leaves them out."""
    compare: dict[Annotated[str, StringConstraints(max_length=60)], AnySection] = Field({})
    """Further sections to evaluate, each under a name."""
    xfoil: bool | None = None
    """Whether XFOIL checks baseline and best; by default, if it is installed."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.gauge < self.redesign_from:
            raise refusal("gauge", f"is inside redesign_from, {self.redesign_from:g}; raise it")
        return self
