"""From the farm's settings to a farm, its wind conditions, its wake models and its limits."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from meltemi.errors import InputError, nearest
from meltemi.farm import plant, rose
from meltemi.farm.fitting import Measured
from meltemi.farm.plant import Farm, TurbineType, Wake
from meltemi.farm.plausibility import input_warnings, mean_wind_m_s
from meltemi.farm.rose import Conditions, Sectors
from meltemi.farm.steering import YawLimits
from meltemi.formats import farm_tables, windio_plant
from meltemi.formats.reference_farms import ROSES
from meltemi.formats.table import refuse_rows
from meltemi.studies.farm.settings import FarmSettings
from meltemi.studies.farm.turbines import existing, farm_of, is_windio
from meltemi.studies.rotor.settings import RotorSettings

MOST_ANGLES = 20_000_000
_COARSE_DEG = 5.0


@dataclass(frozen=True)
class FarmInputs:
    settings: FarmSettings
    farm: Farm
    conditions: Conditions
    wakes: dict[str, Wake]
    limits: YawLimits
    measured: Measured | None
    shear_exponent: float
    mean_wind_m_s: float  # the rose's
    notes: list[str]

    @property
    def sd_deg(self) -> float:
        """The standard deviation of the direction that is steered for."""
        return self.settings.steering.direction_sd_deg if self.settings.steering.robust else 0.0

    @property
    def refits(self) -> bool:
        return bool(self.settings.measured and self.settings.measured.refit)


def read_farm(settings: FarmSettings, rotor: RotorSettings | None) -> FarmInputs:
    notes = list[str]()
    layout_source = settings.layout or settings.plant or "hornsrev1"
    rose_source = settings.rose or settings.plant or "hornsrev1"
    farm = farm_of(layout_source, settings, rotor, notes)
    if layout_source != "hornsrev1":
        if not (settings.turbine or settings.types or settings.plant):
            notes.append("No farm.turbine is given, so these are V80s.")
        if not (settings.rose or settings.plant):
            notes.append("No farm.rose is given, so this is the wind of Horns Rev.")
    elif not settings.layout and (settings.turbine or settings.types or settings.rose):
        notes.append("No farm.layout is given, so this is that of Horns Rev.")

    exponent, height_m = None, None
    if is_windio(rose_source):
        exponent, height_m = windio_plant.read_plant_shear(Path(rose_source))
    exponent = (exponent or 0) if settings.shear_exponent is None else settings.shear_exponent
    height_m = settings.rose_height_m or height_m or float(farm.hub_height_m.mean())
    farm = replace(farm, wind_ratio=((farm.hub_height_m / height_m) ** exponent).round(12))
    if not exponent and np.abs(farm.hub_height_m - height_m).max() > 1e-6:
        notes.append(
            "Without farm.shear_exponent, every hub has the rose's speeds, whatever its height."
        )

    climate = _rose(rose_source, notes)
    conditions = _conditions(climate, farm, settings, notes)
    if len(conditions.wind_m_s) * len(farm.names) > MOST_ANGLES:
        raise InputError(
            f"the yaw table would hold over {MOST_ANGLES:,} angles; raise farm.direction_step_deg "
            "or farm.speed_step_m_s"
        )
    limits, measured = _limits(settings, farm), _measured(settings, farm)
    wakes, notes = (
        _wakes(settings, farm),
        list(dict.fromkeys(notes + input_warnings(farm, climate))),
    )
    return FarmInputs(
        settings, farm, conditions, wakes, limits, measured, exponent, mean_wind_m_s(climate), notes
    )


def _rose(source: str, notes: list[str]) -> Sectors | Conditions:
    if is_windio(source):
        return windio_plant.read_plant_rose(Path(source), notes)
    return ROSES.get(source) or farm_tables.read_rose(existing(source, ROSES), notes)


def _conditions(
    climate: Sectors | Conditions, farm: Farm, settings: FarmSettings, notes: list[str]
) -> Conditions:
    width_deg, step_deg = rose.sector_width_deg(climate.direction_deg), settings.direction_step_deg
    if isinstance(climate, Conditions):
        is_circle = len(np.unique(climate.direction_deg)) * width_deg > 300
        if not step_deg and is_circle and width_deg > _COARSE_DEG:
            notes.append(
                f"The rose's directions are {width_deg:g}° apart, and are taken as exact. Wakes "
                "are narrower than that: for a true yield, set farm.direction_step_deg to 1."
            )
        return rose.refine_directions(climate, width_deg, step_deg or 360)
    ends_m_s = np.array([_working_range_m_s(kind) for kind in farm.types])[farm.type_of]
    ends_m_s /= farm.wind_ratio[:, None]
    binned = rose.binned(climate, ends_m_s.min(), ends_m_s.max(), settings.speed_step_m_s)
    if not binned.probability.size:
        raise InputError("farm.rose never reaches the turbines' speeds; give Weibull's A in m/s")
    return rose.refine_directions(binned, width_deg, step_deg or 1)


def _working_range_m_s(kind: TurbineType) -> tuple[float, float]:
    first, last = np.flatnonzero(kind.power_w)[[0, -1]]
    return kind.wind_m_s[max(first - 1, 0)], kind.wind_m_s[min(last + 1, len(kind.ct) - 1)]


def _wakes(settings: FarmSettings, farm: Farm) -> dict[str, Wake]:
    wake, zones = settings.wake, settings.wake.three_zone
    if not wake.jensen_k and 2 * wake.roughness_m > farm.hub_height_m.min():
        raise InputError("farm.wake.roughness_m is near the hubs' height; lower it")
    k = np.full(len(farm.names), wake.jensen_k) if wake.jensen_k else None
    k = plant.jensen_expansion(farm.hub_height_m, wake.roughness_m) if k is None else k
    common = wake.deflection, wake.yaw_loss, wake.yaw_loss_in == "speed"
    three = Wake(np.array(zones.expansion), np.array(zones.recovery), zones.narrowing, *common)
    return {"three-zone": three, "jensen": plant.jensen(k, *common)}


def _limits(settings: FarmSettings, farm: Farm) -> YawLimits:
    steering = settings.steering
    chosen = farm.names if steering.turbines is None else steering.turbines
    for name in set(chosen) - set(farm.names):
        remedy = nearest(name, farm.names)
        raise InputError(f"farm.steering.turbines: no turbine is named {name!r}; {remedy}")
    return YawLimits(steering.min_yaw_deg, steering.max_yaw_deg, np.isin(farm.names, chosen))


def _measured(settings: FarmSettings, farm: Farm) -> Measured | None:
    if not (given := settings.measured):
        return None
    rows, members, yaw_deg = farm_tables.read_measured(path := Path(given.file), farm.names)
    direction_deg, wind_m_s, relative = (
        rows.numbers[name] for name in ("direction_deg", "wind_m_s", "relative_power")
    )
    is_idle = np.vecdot(farm.free_power_w(wind_m_s), members) == 0
    refuse_rows(
        path, rows.lines, is_idle, "the turbines give no power in this wind; remove the row"
    )
    bins = given.sector_deg, given.direction_sd_deg
    return Measured(direction_deg, wind_m_s, members, yaw_deg, relative, *bins)
