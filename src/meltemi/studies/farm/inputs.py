"""From the farm's settings to a farm, its wind conditions, its wake models and its limits."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.constants import AIR_DENSITY_KG_M3
from meltemi.errors import InputError
from meltemi.farm import rose
from meltemi.farm.fitting import Measured
from meltemi.farm.plant import Farm
from meltemi.farm.plausibility import input_warnings, mean_wind_m_s
from meltemi.farm.rose import Conditions, Turbulence
from meltemi.farm.smoothing import YawRates
from meltemi.farm.steering import YawLimits
from meltemi.farm.wakes.site import WakeModel
from meltemi.formats.farm_files import FarmFiles
from meltemi.formats.farm_tables import read_losses
from meltemi.formats.per_turbine_tables import read_measured
from meltemi.formats.projection import Origin
from meltemi.formats.roses import Climate
from meltemi.formats.table import refuse_rows
from meltemi.notes import collecting_notes, note
from meltemi.studies.farm.layout_inputs import Room, room_of
from meltemi.studies.farm.settings import FarmSettings
from meltemi.studies.farm.turbines import farm_of, in_site_air, types_of
from meltemi.studies.farm.wake_models import (
    USUAL_TURBULENCE,
    ambient_turbulence,
    note_unsuited_model,
    wake_models,
)
from meltemi.studies.farm.winds import chosen, conditions_of, with_shear
from meltemi.studies.farm.yaw_inputs import given_angles, yaw_limits, yaw_rates
from meltemi.studies.rotor.settings import RotorSettings

MOST_ANGLES = 20_000_000
_LEAST_USUAL_LOSS = 0.2  # per cent


@dataclass(frozen=True)
class FarmSite:
    """A farm on its site: all that one wind needs."""

    farm: Farm
    climate: Climate
    wakes: dict[str, WakeModel]
    turbulence: Turbulence
    shear_exponent: float
    origin_deg: Origin | None  # of a layout that was projected
    type_names: list[str]


@dataclass(frozen=True)
class FarmInputs:
    settings: FarmSettings
    farm: Farm
    conditions: Conditions
    wakes: dict[str, WakeModel]
    limits: YawLimits
    measured: Measured | None
    shear_exponent: float
    mean_wind_m_s: float  # the rose's
    notes: list[str]
    turbulence: Turbulence
    losses_percent: dict[str, float] = field(default_factory=dict)
    room: Room | None = None
    origin_deg: Origin | None = None
    given_deg: FloatArray | None = None  # the user's own table, in the conditions
    type_names: list[str] = field(default_factory=list)

    @property
    def sd_deg(self) -> float:
        """The standard deviation of the direction that is steered for."""
        steering = self.settings.steered
        return steering.direction_sd_deg if steering and steering.robust else 0.0

    @property
    def refits(self) -> bool:
        return bool(self.settings.measured and self.settings.measured.refit)

    @property
    def rates(self) -> YawRates | None:
        return yaw_rates(self.settings)

    @property
    def share_kept(self) -> float:
        """The share of the yield that is left after the further losses."""
        return float(np.prod([1 - each / 100 for each in self.losses_percent.values()]))


def read_farm(settings: FarmSettings, rotor: RotorSettings | None) -> FarmInputs:
    settings, files = settings.resolved(), FarmFiles()
    with collecting_notes() as notes:
        site = read_site(settings, rotor, files)
        farm, winds, search = site.farm, site.climate.winds, settings.layout_search
        if settings.layout not in (None, "hornsrev1") and not (settings.rose or settings.plant):
            note("No farm.rose is given, so this is the wind of Horns Rev.")
        conditions = _within_limit(conditions_of(site.climate, farm, settings), farm, settings)
        for text in input_warnings(farm, winds):
            note(text)
        if not (settings.turbulence_intensity or site.climate.turbulence):
            settings = settings.model_copy(update={"turbulence_intensity": USUAL_TURBULENCE})
        return FarmInputs(
            settings,
            farm,
            conditions,
            site.wakes,
            yaw_limits(settings, farm),
            measured_of(settings, farm),
            site.shear_exponent,
            mean_wind_m_s(winds),
            notes,
            site.turbulence,
            _losses(settings.losses_percent),
            room_of(search, farm, files, site.origin_deg) if search else None,
            site.origin_deg,
            given_angles(settings, farm, conditions.direction_deg, conditions.wind_m_s),
            site.type_names,
        )


def read_site(settings: FarmSettings, rotor: RotorSettings | None, files: FarmFiles) -> FarmSite:
    """Reads the turbines, their places and the wind climate, from settings that are resolved."""
    source = settings.layout or settings.plant or "hornsrev1"
    layout = files.layout(source)
    rose_source = settings.rose or settings.plant or "hornsrev1"
    density_kg_m3 = chosen("density_kg_m3", files.density_kg_m3(rose_source), settings)
    types = types_of(settings, rotor, files, density_kg_m3 or AIR_DENSITY_KG_M3)
    farm = in_site_air(farm_of(layout, source, types, settings), density_kg_m3)
    climate = files.climate(rose_source, settings.rose_height_m or farm.mean_hub_height_m)
    if source != "hornsrev1":
        if not (settings.turbine or settings.types or settings.plant):
            note("No farm.turbine is given, so these are V80s.")
    elif not settings.layout and (settings.turbine or settings.types or settings.rose):
        note("No farm.layout is given, so this is that of Horns Rev.")
    if (
        settings.plant
        and settings.layout
        and settings.rose
        and (settings.turbine or settings.types)
    ):
        note("farm.plant is not used, since the layout, the turbine and the rose are all given.")
    farm, exponent = with_shear(farm, climate, settings)
    turbulence = ambient_turbulence(settings, climate)
    wakes = wake_models(settings, farm, turbulence)
    note_unsuited_model(settings, farm)
    return FarmSite(farm, climate, wakes, turbulence, exponent, layout.origin_deg, list(types))


def _losses(given: str | dict[str, float]) -> dict[str, float]:
    losses = read_losses(Path(given)) if isinstance(given, str) else given
    if 0 < max(losses.values(), default=0) < _LEAST_USUAL_LOSS:
        note(f"Every further loss is under {_LEAST_USUAL_LOSS} %. Are they given as per cents?")
    return losses


def _within_limit(conditions: Conditions, farm: Farm, settings: FarmSettings) -> Conditions:
    """Refuses too large a table. For a smooth one, fills in every direction at every speed."""
    count, is_smooth = len(conditions.wind_m_s), yaw_rates(settings) is not None
    if is_smooth:
        count = len(np.unique(conditions.direction_deg)) * len(np.unique(conditions.wind_m_s))
    if count * len(farm.names) > MOST_ANGLES:
        raise InputError(
            f"the yaw table would hold over {MOST_ANGLES:,} angles; raise farm.direction_step_deg "
            "or farm.speed_step_m_s"
        )
    return rose.filled(conditions) if is_smooth else conditions


def measured_of(settings: FarmSettings, farm: Farm) -> Measured | None:
    if not (given := settings.measured):
        return None
    rows, members, yaw_deg = read_measured(path := Path(given.file), farm.names)
    direction_deg, wind_m_s, relative = (
        rows.numbers[name] for name in ("direction_deg", "wind_m_s", "relative_power")
    )
    is_foreign = members @ ~farm.counts > 0
    refuse_rows(path, rows.lines, is_foreign, "a turbine is off or a neighbour's; leave it out")
    is_idle = np.vecdot(farm.free_power_w(direction_deg, wind_m_s), members) == 0
    refuse_rows(
        path, rows.lines, is_idle, "the turbines give no power in this wind; remove the row"
    )
    bins = given.sector_deg, given.direction_sd_deg
    return Measured(direction_deg, wind_m_s, members, yaw_deg, relative, *bins)
