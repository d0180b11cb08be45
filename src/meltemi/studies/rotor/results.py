"""The rotor study's typed results."""

from meltemi.rotor.operation import Inflow
from meltemi.studies.rotor.settings import RotorSettings
from meltemi.workflow.records import Record, Summary


class Performance(Record):
    """A rotor's figures at one operating point, which are null unless it converged."""

    power_w: float | None
    thrust_n: float | None
    torque_nm: float | None
    cp: float | None
    ct: float | None
    converged: bool


class Point(Record):
    wind_m_s: float
    rpm: float
    pitch_deg: float

    def in_words(self) -> str:
        return f"{self.wind_m_s:.4g} m/s, {self.rpm:.4g} rpm and pitch {self.pitch_deg:z.2f}°"


class BemPoint(Point, Performance):
    tip_speed_ratio: float
    unsolved_radii_m: list[float]
    notes: list[str] = []  # noqa: RUF012, as pydantic copies it


class MeshQuality(Record):
    cells: int
    non_orthogonality_deg: float
    mean_non_orthogonality_deg: float
    skewness: float
    aspect_ratio: float
    complaints: list[str]
    first_cell_m: float


class Solved(Record):
    tasks: int


class CfdFlow(Solved, MeshQuality):
    """A blade-resolved flow. Its forces are the whole rotor's; they and y+ are null if it
    diverged."""

    status: str
    iterations: int
    seconds: float
    thrust_range: float | None
    torque_range: float | None
    thrust_n: float | None = None
    torque_nm: float | None = None
    mean_y_plus: float | None = None
    max_y_plus: float | None = None
    hub_radius_m: float | None = None
    residual: float | None = None  # the greatest, in the last iteration
    turbulence_order: int = 1


class CfdRun(Performance, CfdFlow, Point):
    name: str
    mesh: str
    bem: Performance
    case: str
    # Where three meshes are steady at this speed.
    thrust_error_percent: float | None = None
    torque_error_percent: float | None = None


class Extent(Record):
    """A load over one revolution."""

    min: float
    mean: float
    max: float


class TurbineSize(Record):
    name: str
    blades: int
    hub_radius_m: float
    tip_radius_m: float
    cone_deg: float
    hub_height_m: float | None
    blade_mass_kg: float | None


class MapPeak(Record):
    cp_max: float
    tsr_at_cp_max: float
    pitch_at_cp_max_deg: float | None = None  # format 1 took the fine pitch
    unsolved_points: int


class RotorSummary(MapPeak, Summary):
    bem: BemPoint
    bem_on_site: BemPoint
    cfd: CfdRun | None
    cfd_runs: list[CfdRun]
    aep_gwh: float | None
    aep_kwh: float | None = None
    capacity_factor: float | None
    rated_wind_m_s: float | None
    root_loads: dict[str, dict[str, Extent | None]]  # by source, and then by load
    turbine: TurbineSize
    inflow: Inflow
    control: dict[str, float]
    notes: list[str]
    warnings: list[str] = []  # noqa: RUF012, as pydantic copies it
    settings: RotorSettings
