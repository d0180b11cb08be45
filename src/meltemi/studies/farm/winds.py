"""From a site's wind climate to the conditions that are solved."""

from dataclasses import replace

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.farm import rose
from meltemi.farm.plant import Farm, TurbineType
from meltemi.farm.rose import Arcs, Conditions, Sectors
from meltemi.formats.roses import Climate
from meltemi.notes import note
from meltemi.studies.farm.settings import FarmSettings

_COARSE_DEG = 5.0


def with_shear(farm: Farm, climate: Climate, settings: FarmSettings) -> tuple[Farm, float]:
    """Carries the rose's speeds to each hub. Also returns the exponent."""
    exponent = chosen("shear_exponent", climate.shear_exponent, settings) or 0
    height_m = chosen("rose_height_m", climate.height_m, settings)
    if not height_m:
        height_m = farm.mean_hub_height_m
        if settings.shear_exponent:
            note(
                "No farm.rose_height_m is given, so the rose's speeds are taken to be at the hubs' "
                f"mean height, {height_m:.4g} m."
            )
    if not -0.5 <= exponent <= 1 or height_m < 0:
        raise InputError("the rose's file has a shear outside -0.5 to 1, or a negative height")
    if not exponent and np.abs(farm.hub_height_m - height_m).max() > 1e-6:
        note("Without farm.shear_exponent, every hub has the rose's speeds, whatever its height.")
    ratio = (farm.hub_height_m / height_m) ** exponent
    return replace(farm, wind_ratio=ratio.round(12)), exponent


def chosen(key: str, in_file: float | None, settings: FarmSettings) -> float | None:
    """Returns the setting `farm.<key>`, or without it the value in the rose's file."""
    given = getattr(settings, key)
    if None not in (given, in_file) and given != in_file:
        note(f"farm.{key} is used, and not the {in_file:g} of the rose's file.")
    return in_file if given is None else given


def conditions_of(climate: Climate, farm: Farm, settings: FarmSettings) -> Conditions:
    winds, step_deg = climate.winds, settings.direction_step_deg
    if isinstance(winds, Conditions) and not climate.is_series:
        return _of_table(climate, winds, settings)
    ends_m_s = np.array([_working_range_m_s(kind) for kind in farm.types])[farm.type_of]
    ratios = farm.wind_ratio_from(farm.speedups.direction_deg if farm.speedups else np.zeros(1))
    ends_m_s = ends_m_s / ratios[..., None]
    span = ends_m_s.min(), ends_m_s.max(), settings.speed_step_m_s
    arcs: Arcs | None
    if isinstance(winds, Sectors):
        binned, arcs = rose.binned(winds, *span), climate.arcs or _sectors(winds.direction_deg)
    else:
        binned, arcs = _of_series(winds, span, step_deg or 1)
    if not binned.probability.size:
        raise InputError("farm.rose never reaches the turbines' speeds; give its speeds in m/s")
    return rose.refine_directions(binned, arcs, step_deg or 1) if arcs else binned


def _of_table(climate: Climate, winds: Conditions, settings: FarmSettings) -> Conditions:
    if settings.wake.model == "iea37":  # whose case 3 has frequencies that add up to 0.9999
        winds = replace(winds, probability=climate.stated_total * winds.probability)
    if settings.speed_step_m_s != FarmSettings.model_fields["speed_step_m_s"].default:
        note("farm.speed_step_m_s is not used, since the rose is a table with its own speeds.")
    listed_deg = winds.direction_deg if climate.listed_deg is None else climate.listed_deg
    if settings.direction_step_deg or climate.arcs:
        arcs = climate.arcs or _sectors(listed_deg)
        return rose.refine_directions(winds, arcs, settings.direction_step_deg or 1)
    widths_deg = rose.arcs_of(listed_deg).width_deg
    if widths_deg.sum() > 300 and widths_deg.max() > _COARSE_DEG:
        note(
            f"The rose's directions are {widths_deg.max():g}° apart, and are taken as exact. Wakes "
            "are narrower than that: for a true yield, set farm.direction_step_deg to 1."
        )
    return winds


def _of_series(
    samples: Conditions, span: tuple[float, float, float], step_deg: float
) -> tuple[Conditions, Arcs | None]:
    """Bins a series' samples. Also returns the sectors, if the directions were recorded as such."""
    known_deg = np.unique(samples.direction_deg.round(6) % 360)
    if 8 <= len(known_deg) <= 360 / step_deg / 2:
        arcs = rose.arcs_of(known_deg)
        if np.ptp(arcs.width_deg) <= 1 and arcs.width_deg.sum() > 300:
            note(f"The series has {len(known_deg)} directions; each is spread over its sector.")
            return rose.shared_out(samples, *span), arcs
    step_deg = 360 / round(360 / step_deg)
    direction_deg = step_deg * np.floor(samples.direction_deg / step_deg + 0.5)
    return rose.shared_out(replace(samples, direction_deg=direction_deg), *span), None


def _sectors(direction_deg: FloatArray) -> Arcs:
    arcs = rose.arcs_of(direction_deg)
    least_deg, most_deg = arcs.width_deg.min(), arcs.width_deg.max()
    if most_deg > 1.05 * least_deg:
        note(
            f"The rose's sectors are unevenly spaced. They are taken as {least_deg:.3g}° to "
            f"{most_deg:.3g}° wide, from their directions."
        )
    if least_deg and (empty_deg := 360 - arcs.width_deg.sum()) > 1:
        note(
            f"The rose's sectors are taken as {most_deg:.3g}° wide at most, which leaves "
            f"{empty_deg:.3g}° of the compass without wind."
        )
    return arcs


def _working_range_m_s(kind: TurbineType) -> tuple[float, float]:
    first, last = np.flatnonzero(kind.power_w)[[0, -1]]
    return kind.wind_m_s[max(first - 1, 0)], kind.wind_m_s[min(last + 1, len(kind.ct) - 1)]
