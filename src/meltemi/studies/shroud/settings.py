"""The `shroud` section of a settings file."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Discriminator,
    Field,
    PositiveFloat,
    PositiveInt,
    Tag,
    model_validator,
)

from meltemi.constants import AIR_DENSITY_KG_M3
from meltemi.flow.openfoam.programs import is_installed
from meltemi.fluids import FLUIDS, Fluid, FluidName, nearest_fluid
from meltemi.formats.section import (
    Bounds,
    Section,
    refusal,
)
from meltemi.mesh.sizes import DISC_THICKNESS_RATIO, Sizes
from meltemi.studies.envelope.settings import Envelope, with_envelope_defaults
from meltemi.studies.fluid import refuse_other_fluid, with_fluid_defaults
from meltemi.studies.search import SearchSettings
from meltemi.studies.shroud.objectives import OBJECTIVES, Objective
from meltemi.studies.shroud.shape_settings import (
    CentreBody,
    Profile,
    changed_keys,
    form_of,
    switched,
)

MOST_CELLS = 1_000_000
SolverName = Literal["builtin", "openfoam"]
if TYPE_CHECKING:
    ObjectiveName = str
else:
    ObjectiveName = Literal[*OBJECTIVES]
_MEANINGS = "; ".join(f"`{name}`: {each.meaning}" for name, each in OBJECTIVES.items()) + "."


class MeshSizes(Section):
    """Explicit mesh sizes, in chords. The defaults are those of `standard`."""

    wall_spacing: float = Field(0.011, ge=0.001, le=0.1)
    """The spacing along flat parts of the wall; curved parts and corners get less."""
    first_cell: float = Field(2e-5, ge=1e-8)
    """The height of the cells on the wall."""
    layer_growth: float = Field(1.2, ge=1.05, le=2)
    """The ratio of each wall layer's height to the one below."""
    near_size: float = Field(0.035, ge=0.004, le=0.5)
    """The cell size in the duct and the near wake."""
    size_growth: float = Field(0.155, ge=0.02, le=0.6)
    """The gain in cell size per distance from the wall and from the near wake."""

    @model_validator(mode="after")
    def _flat_first_cell(self) -> Self:
        if self.first_cell > self.wall_spacing / 8:
            raise refusal("first_cell", "is over an eighth of wall_spacing; make it smaller")
        if (cells := Sizes(**self.model_dump()).estimated_cells) > MOST_CELLS:
            raise refusal(
                "wall_spacing",
                f"and the other sizes give some {cells:,.0f} cells, and the limit is "
                f"{MOST_CELLS:,}; make them larger",
            )
        return self


MeshChoice = Annotated[
    Annotated[Literal["draft", "standard", "fine"], Tag("(word)")]
    | Annotated[MeshSizes, Tag("(keys)")],
    Discriminator(form_of),
]


class Convergence(Section):
    """When a flow solution counts as steady, and when it is given up."""

    tolerance: float = Field(1e-3, ge=1e-9, le=1e-2)
    """The limit on every residual, and on the speed-up's relative swing and drift, for a design of
    the search. The baseline, the final check and the designs of `gradient` are held to a tenth
    of it."""
    max_iterations: PositiveInt = 4000
    """The most iterations of one solution. Raising it, or `timeout_s`, keeps the finished designs
    and tries again those that met the limit."""
    timeout_s: float = Field(3600.0, gt=0, le=1e6)
    """The most seconds of one solution."""


class LatticeSettings(Section):
    """The B-spline lattice that morphs the mesh. Its outer ring of points is fixed."""

    columns: int = Field(7, ge=5, le=20)
    """Control points along the axis."""
    rows: int = Field(5, ge=4, le=12)
    """Control points along the radius."""
    degree_x: int = Field(6, ge=2)
    """The degree along the axis, below `columns`."""
    degree_r: int = Field(4, ge=2)
    """The degree along the radius, below `rows`."""

    @model_validator(mode="after")
    def _enough_points(self) -> Self:
        for key, count in (("degree_x", self.columns), ("degree_r", self.rows)):
            if getattr(self, key) >= count:
                raise refusal(key, f"is too high for {count} points; make it {count - 1} or less")
        return self


class DiscSettings(Section):
    """A uniform actuator disc at x = 0. Every flow of the study bears it."""

    thrust_coefficient: float = Field(0.8, ge=0, le=1.5)
    """Its thrust, on its swept area and the free stream. The search for `power` starts there."""
    bounds: Bounds = (0.4, 1.1)
    """[low, high] for the thrust coefficient, in the search for `power`."""
    tip_clearance_ratio: float = Field(0.0, le=0.5)
    """The gap between its tip and the wall, over the wall's radius at x = 0."""
    thickness_ratio: float = Field(DISC_THICKNESS_RATIO, ge=0.01, le=0.5)
    """Its whole thickness, over its radius. The force is spread smoothly over that."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.tip_clearance_ratio < 0:
            raise refusal(
                "tip_clearance_ratio", "is negative, so the disc cuts the wall; make it 0 or more"
            )
        if self.bounds[0] < 0 or self.bounds[1] > 1.5:
            raise refusal("bounds", "goes beyond 0 to 1.5; keep to loadings that a rotor reaches")
        return self


class Material(Section):
    """What the duct is made of, for its mass. Struts, ribs and joints are not counted."""

    density_kg_m3: float = Field(2700.0, ge=15, le=25_000)
    """By default aluminium's."""
    skin_m: PositiveFloat = 0.002
    """The skin of a hollow section. A sheet is solid, and so is a section that is too thin to be
    hollow."""


class Limits(Section):
    """Optional limits on a design. A ratio is to the baseline's own figure."""

    max_volume_ratio: float | None = Field(None, gt=0, le=10)
    """The most volume of revolution, over the baseline's."""
    max_volume_m3: PositiveFloat | None = None
    """The most volume of revolution."""
    max_exit_radius_ratio: float | None = Field(None, gt=0, le=10)
    """The most exit radius, over the baseline's."""
    max_exit_radius_m: PositiveFloat | None = None
    """The most exit radius."""
    min_thickness_ratio: float | None = Field(None, gt=0, le=10)
    """The least thickness of the section, over the baseline's; of a sheet, its gauge all along."""
    min_thickness_m: PositiveFloat | None = None
    """The least thickness of the section: the diameter of the largest circle inside it; of a
    sheet, its gauge all along."""
    max_drag_coefficient: PositiveFloat | None = None
    """The most drag, on the rotor's area."""


class Search(SearchSettings):
    """How designs are chosen."""

    method: Literal["gradient", "trust-region", "de"] | None = None
    """`gradient`, which needs the built-in solver and is its default; `trust-region`, the default
    with OpenFOAM; or `de`, for thousands of solutions."""
    keep_fields: Literal["leaders", "all"] = "leaders"
    """Which designs keep their mesh and flow, some 4 MB each: the `leaders`, which beat the best
    known when they were proposed, or `all`. A change applies to the designs still to come."""


class Verify(Section):
    """The final check: baseline and best, solved from the free stream on fresh meshes."""

    solver: SolverName | None = None
    """The solver of the check. By default `openfoam`; or `builtin`, if OpenFOAM is not installed
    or cannot solve the flow."""
    mesh: MeshChoice | None = None
    """The mesh of the check: a preset or explicit sizes. By default `standard`; or `fine`, if the
    built-in solver checks its own search on any mesh but `draft`."""
    reynolds_factors: tuple[Annotated[float, Field(ge=0.01, le=100)], ...] = ()
    """The best shroud is also solved at these multiples of the Reynolds number, to show whether it
    sits on the edge of stall."""


class ShroudSettings(Section):
    """Optimises a shroud's profile for the speed-up in its rotor plane, or for a disc's power."""

    profile: Profile = "baseline"
    """`baseline`, a table of `x_m,r_m` round a closed loop, or a placed airfoil; or a list of
    these, for a duct with a flap or a slat."""
    fluid: FluidName | None = None
    """`air`, `water` or `seawater`. A water brings its own density and viscosity at 15 °C, and a
    speed of 1.5 m/s. By default it is the fluid whose density is nearest to `density_kg_m3`."""
    depth_m: PositiveFloat | None = None
    """In water: the axis's depth below the surface, for cavitation. By default the duct's greatest
    radius, so that it is just covered."""
    wind_speed_m_s: float = Field(6.0, gt=0, le=70)
    """The speed of the wind or the current. The flow is taken as incompressible."""
    viscosity_m2_s: PositiveFloat = 1.4324e-5
    """The kinematic viscosity."""
    density_kg_m3: PositiveFloat = AIR_DENSITY_KG_M3
    """The density, which only scales pressures and forces."""
    turbulence_intensity: float = Field(0.01, gt=0, le=0.5)
    """The turbulence at the inlet, as a fraction of the wind speed."""
    eddy_viscosity_ratio: PositiveFloat = 10.0
    """The eddy viscosity at the inlet, over the kinematic viscosity."""
    ambient_turbulence_intensity: float = Field(0.0, ge=0, le=0.5)
    """Turbulence that is sustained up to the duct, as a fraction of the wind speed. Unless it is 0,
    it replaces the inlet's `turbulence_intensity` and `eddy_viscosity_ratio`, which decay."""
    ambient_length_scale_m: PositiveFloat | None = None
    """The ambient turbulence's length scale, √k / (β*^¼ ω). By default a fortieth of the chord."""
    blockage_ratio: float = Field(0.0, ge=0)
    """The baseline's frontal area, over that of a round channel with slip walls. 0 is open flow."""
    solver: SolverName = "builtin"
    """The solver of the search: `builtin` or `openfoam`."""
    mesh: MeshChoice | None = None
    """The mesh of the search: `draft`, `standard`, `fine`, or explicit sizes. By default `standard`
    for the built-in solver and `draft` for OpenFOAM."""
    convergence: Convergence = Convergence()
    objective: ObjectiveName = Field("speedup", description=_MEANINGS)
    disc: DiscSettings | None = None
    """A rotor in the flow. By default the shroud is empty, unless the objective is `power`."""
    centre_body: CentreBody | None = None
    """A hub or a nacelle."""
    material: Material = Material()
    envelope: Envelope | None = None
    """With an envelope, the defaults are the objective `frontal_power`, the mesh `draft`, a plain
    starting duct, a thin disc with a gap of 0.03, and a lattice of 9 × 4 along the chord."""
    shape: Literal["standard", "free"] = "standard"
    """`standard` keeps the rotor's place and the bounds of Terzakis (2018). With `free`, every
    inner point of the lattice moves both ways by up to a fifth of the chord, and the section may
    slide."""
    remesh: bool = False
    """Whether the best design gets a fresh mesh and lattice when its mesh is too distorted, or
    the search stalls. The bounds then start anew from there."""
    lattice: LatticeSettings = LatticeSettings()
    bounds_m: dict[str, Bounds] = Field({})
    """[low, high] for any variables by name, such as `r_5_3`, in place of the standard bounds."""
    limits: Limits = Limits()
    search: Annotated[
        Annotated[bool, Tag("(word)")] | Annotated[Search, Tag("(keys)")],
        Discriminator(form_of),
        BeforeValidator(switched),
    ] = Search()
    """`false` analyses the shroud as it is."""
    verify: Annotated[
        Annotated[bool, Tag("(word)")] | Annotated[Verify, Tag("(keys)")],
        Discriminator(form_of),
        BeforeValidator(switched),
    ] = Verify()
    """`false`, or the solver and mesh of the final check."""

    @model_validator(mode="before")
    @classmethod
    def _defaults_of_the_fluid(cls, given: Any) -> Any:
        return with_fluid_defaults(
            with_envelope_defaults(given), by_density=False, wind_speed_m_s="usual_m_s"
        )

    @model_validator(mode="after")
    def _possible_surroundings(self) -> Self:
        refuse_other_fluid(self.fluid, self.density_kg_m3)
        if self.depth_m and not self.medium.is_liquid:
            raise refusal("depth_m", "is for water; set fluid to water or seawater, or remove it")
        if self.profile == ():
            raise refusal("profile", "is an empty list; give one element or more")
        if self.blockage_ratio >= 1:
            raise refusal(
                "blockage_ratio",
                f"is {self.blockage_ratio:g}, so the duct does not fit into the channel; give the "
                "frontal area over the channel's as a fraction below 1",
            )
        if self.ambient_length_scale_m and not self.ambient_turbulence_intensity:
            raise refusal("ambient_length_scale_m", "needs ambient_turbulence_intensity; give that")
        return self

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        method = self.searched.method if self.searched else None
        if method == "gradient" and self.solver != "builtin":
            raise refusal(
                "search.method", "is gradient, which needs the solver builtin; change one"
            )
        if self.remesh and method == "de":
            raise refusal("remesh", "would end the population of de; choose another search.method")
        if self.remesh and self.bounds_m:
            raise refusal(
                "bounds_m", "cannot hold on the new lattices of remesh; remove one of them"
            )
        disc = self.disc if self.goal.needs_disc else None
        if disc and not disc.bounds[0] <= disc.thrust_coefficient <= disc.bounds[1]:
            raise refusal("disc.thrust_coefficient", "lies outside disc.bounds; widen those")
        if disc and not disc.thrust_coefficient:
            raise refusal("disc.thrust_coefficient", "is 0, which gives no power; start near 0.8")
        if self.centre_body and not self.goal.allows_centre_body:
            raise refusal(
                "objective", f"is {self.objective}, which knows no centre_body; use speedup"
            )
        return self

    @model_validator(mode="after")
    def _fits_any_envelope(self) -> Self:
        if not self.envelope:
            if self.goal.needs_site:
                raise refusal(
                    "objective", f"is {self.objective}, which needs an envelope; give one"
                )
            return self
        for key in changed_keys(self, "shape", "remesh", "bounds_m", "limits"):
            raise refusal(key, "has no effect in an envelope, which has its own limits; remove it")
        for key, is_wrong, remedy in (
            ("search", not self.search, "remove the envelope, to analyse the shroud as it is"),
            ("solver", self.solver != "builtin", "OpenFOAM checks the result"),
            ("objective", not self.goal.is_frontal, "use frontal_power or yield"),
            (
                "disc.tip_clearance_ratio",
                not (self.disc and 0 < self.disc.tip_clearance_ratio < 0.15),
                "start between 0.005 and 0.15",
            ),
        ):
            if is_wrong:
                raise refusal(key, f"does not suit an envelope; {remedy}")
        if self.envelope.min_cavitation_margin_pa is not None and not self.medium.is_liquid:
            raise refusal("envelope.min_cavitation_margin_pa", "is for water; set shroud.fluid")
        return self

    def check_beside(self, sections: Mapping[str, Section]) -> None:
        if self.goal.needs_site and "turbine" not in sections:
            raise refusal("shroud.objective", "is yield, which needs a turbine section with a site")
        blade = sections.get("blade")
        if self.envelope and getattr(blade, "table", None):
            raise refusal("blade.table", "is analysed as it is; remove it, or shroud.envelope")
        for key in (
            ("min_chord_m", "min_cavitation_margin_pa") if self.envelope and not blade else ()
        ):
            if getattr(self.envelope, key) is not None:
                raise refusal(f"shroud.envelope.{key}", "is for blades; add a blade section")

    @property
    def goal(self) -> Objective:
        return OBJECTIVES[self.objective]

    @property
    def searched(self) -> Search | None:
        return self.search if isinstance(self.search, Search) else None

    @property
    def fluid_name(self) -> FluidName:
        return self.fluid or nearest_fluid(self.density_kg_m3)

    @property
    def medium(self) -> Fluid:
        return FLUIDS[self.fluid_name]

    def resolved(self) -> Self:
        mesh, check = (
            self.mesh or ("standard" if self.solver == "builtin" else "draft"),
            self.verify,
        )
        if isinstance(check, Verify):
            solver = check.solver or ("openfoam" if is_installed() else "builtin")
            finer = solver == self.solver == "builtin" and mesh != "draft"
            chosen = {"solver": solver, "mesh": check.mesh or ("fine" if finer else "standard")}
            check = check.model_copy(update=chosen)
        search = self.search
        if isinstance(search, Search):
            method = search.method or ("gradient" if self.solver == "builtin" else "trust-region")
            search = search.model_copy(update={"method": method})
        disc = self.disc or (DiscSettings() if self.goal.needs_disc else None)
        return self.model_copy(
            update={"mesh": mesh, "verify": check, "search": search, "disc": disc}
        )
