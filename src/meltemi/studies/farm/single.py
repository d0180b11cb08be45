"""One answer for a farm, outside the workflow: its flow in one wind, or its yield."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError, nearest
from meltemi.farm.fitting import refitted
from meltemi.farm.plant import Farm
from meltemi.farm.power import flow_state, power_w
from meltemi.farm.wakes.interface import CT, POWER, SPEED
from meltemi.farm.wakes.site import WakeModel, site_of
from meltemi.farm.yaw_tables import MOST_YAW_DEG
from meltemi.formats.farm_files import FarmFiles
from meltemi.formats.table import number
from meltemi.notes import note
from meltemi.studies.farm.inputs import measured_of, read_farm, read_site
from meltemi.studies.farm.results import gain_percent
from meltemi.studies.farm.settings import FarmSettings
from meltemi.studies.farm.steps import fitted_name
from meltemi.studies.farm.yaw_inputs import given_angles
from meltemi.studies.registry import Settings


def farm_record(
    settings: Settings, direction_deg: Any, wind_m_s: Any, yaw_deg: Mapping[Any, Any] | None
) -> dict[str, Any]:
    """With a wind, each turbine's flow in it. Without, the yield over the rose."""
    if (own := settings.farm) is None:
        raise InputError("the settings have no farm section; add one")
    if own.layout_search:
        note("farm.layout_search is for meltemi run; this is the layout as it is given.")
        own = own.model_copy(update={"layout_search": None})
    if direction_deg is None and wind_m_s is None and not yaw_deg:
        return _yield(own.resolved(), settings)
    wind = (
        _checked("the direction", direction_deg, -360, 360) % 360,
        _checked("the wind", wind_m_s, 0, 100),
    )
    return _one_wind(own.resolved(), settings, *wind, yaw_deg)


def _checked(what: str, value: Any, low: float, high: float) -> float:
    if value is None:
        raise InputError(
            f"{what} is missing; give a direction and a wind, or neither for the yield"
        )
    if (found := number(str(value).strip())) is None or not low <= found <= high:
        raise InputError(f"{what} is {value!r:.40}; give a number from {low:g} to {high:g}")
    return found


def _model(own: FarmSettings, farm: Farm, wakes: dict[str, WakeModel]) -> tuple[str, WakeModel]:
    if own.measured and own.measured.refit and (measured := measured_of(own, farm)):
        name, start = fitted_name(wakes)
        return name, refitted(farm, start, measured)
    return own.wake.model, wakes[own.wake.model]


def _angles(given: Mapping[Any, Any], farm: Farm) -> FloatArray:
    """A turbine goes by its name, or else by its number from 1."""
    places = {str(at + 1): at for at in range(len(farm.names))}
    places |= {name: at for at, name in enumerate(farm.names)}
    yaw_deg = np.full(len(farm.names), np.nan)
    for name, angle in given.items():
        if (at := places.get(str(name))) is None:
            raise InputError(
                f"yaw: no turbine is named {name!r}, nor numbered so from 1 to {len(farm.names)}; "
                f"{nearest(str(name), farm.names)}"
            )
        if not np.isnan(yaw_deg[at]):
            raise InputError(f"yaw: the turbine {farm.names[at]} is given twice; keep one angle")
        yaw_deg[at] = _checked(f"the yaw of {name}", angle, -MOST_YAW_DEG, MOST_YAW_DEG)
    return yaw_deg


def _one_wind(
    own: FarmSettings,
    settings: Settings,
    direction_deg: float,
    wind_m_s: float,
    given: Mapping[Any, Any] | None,
) -> dict[str, Any]:
    """An angle that is given goes before that of the user's table."""
    site = read_site(own, settings.rotor, FarmFiles())
    farm, wind = site.farm, (np.array([direction_deg]), np.array([wind_m_s]))
    yaw_deg, table_deg = _angles(given or {}, farm), given_angles(own, farm, *wind)
    yaw_deg = np.where(np.isnan(yaw_deg), 0 if table_deg is None else table_deg[0], yaw_deg)
    name, wake = _model(own, farm, site.wakes)
    if name == "iea37" and yaw_deg.any():
        note("In the model iea37, yaw costs power but moves no wake.")
    if own.losses_percent:
        note("farm.losses_percent is for the yield, and is not taken from these powers.")
    state = flow_state(site_of(farm, wake), direction_deg, wind_m_s, yaw_deg)
    record = {
        "model": name,
        "direction_deg": direction_deg,
        "free_wind_m_s": wind_m_s,
        "farm_power_w": float(state[farm.counts, POWER].sum()),
        "no_wake_power_w": float(farm.free_power_w(*wind).sum()),
        "turbine": list(farm.names),
        "yaw_deg": yaw_deg.tolist(),
    }
    columns = {"wind_m_s": SPEED, "power_w": POWER, "ct": CT}
    return record | {key: state[:, column].tolist() for key, column in columns.items()}


def _yield(own: FarmSettings, settings: Settings) -> dict[str, Any]:
    inputs = read_farm(own, settings.rotor)
    farm, winds = inputs.farm, inputs.conditions
    name, wake = _model(own, farm, inputs.wakes)
    site, at = site_of(farm, wake), (winds.direction_deg, winds.wind_m_s)
    powers_w = {
        "no_wake": farm.free_power_w(*at),
        "baseline": power_w(site, *at, 0.0, inputs.sd_deg),
    }
    if inputs.given_deg is not None:
        powers_w["steered"] = power_w(site, *at, inputs.given_deg, inputs.sd_deg)
    record = {
        f"{key}_aep_gwh": float(winds.energy_gwh(each).sum()) for key, each in powers_w.items()
    }
    last_gwh = [*record.values()][-1]
    if inputs.given_deg is not None:
        record["gain_percent"] = gain_percent(record["baseline_aep_gwh"], last_gwh)
    if inputs.losses_percent:
        record["net_aep_gwh"] = inputs.share_kept * last_gwh
    return {"model": name} | record
