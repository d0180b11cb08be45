"""A farm in FLORIS, an optional extra, to cross-check a yaw table."""

from importlib.util import find_spec
from typing import Any

import numpy as np

from meltemi.arrays import BoolArray, FloatArray
from meltemi.constants import AIR_DENSITY_KG_M3
from meltemi.farm.plant import Farm, TurbineType

YAW_LOSS, SHEAR_EXPONENT = 1.88, 0.12  # its own defaults
_CELLS = 20_000  # conditions times turbines at once, which bounds its memory


def is_installed() -> bool:
    return find_spec("floris") is not None


def model_of(
    farm: Farm, yaw_loss: float, shear_exponent: float, changes: dict[str, Any] | None = None
) -> Any:
    """Builds FLORIS's default model with this farm's curves and shear.

    `changes` overrides entries of its configuration, by dotted keys.
    """
    from floris import FlorisModel

    config = FlorisModel.get_defaults()
    config["logging"]["console"]["enable"] = False
    pairs = list(zip(farm.type_of.tolist(), farm.hub_height_m.tolist(), strict=True))
    # FLORIS refuses equal copies of one turbine definition, since it changes the first.
    kinds = {
        pair: _turbine(farm.types[pair[0]], pair[1], yaw_loss, str(pair)) for pair in set(pairs)
    }
    config["farm"] = {
        "layout_x": (farm.east_m - farm.east_m.mean()).tolist(),
        "layout_y": (farm.north_m - farm.north_m.mean()).tolist(),
        "turbine_type": [kinds[pair] for pair in pairs],
    }
    height_m = farm.hub_height_m[0] * farm.wind_ratio[0] ** (-1 / (shear_exponent or 1))
    config["flow_field"] |= {"wind_shear": shear_exponent, "reference_wind_height": height_m}
    for dotted, value in (changes or {}).items():
        *sections, last = dotted.split(".")
        part = config
        for name in sections:
            part = part[name]
        part[last] = value
    return FlorisModel(config)


def farm_power_w(
    model: Any,
    direction_deg: FloatArray,
    wind_m_s: FloatArray,
    yaw_deg: FloatArray,
    ti: FloatArray | float,
    counts: BoolArray | slice = slice(None),
) -> FloatArray:
    """Returns the summed power of the turbines that count, in each wind."""
    powers_w = [np.zeros(0)]
    for start in range(0, len(wind_m_s), step := max(_CELLS // yaw_deg.shape[1], 1)):
        rows = slice(start, start + step)
        model.reset_operation()
        model.set(
            wind_directions=direction_deg[rows],
            wind_speeds=wind_m_s[rows],
            turbulence_intensities=np.broadcast_to(ti, len(wind_m_s))[rows].copy(),
            yaw_angles=yaw_deg[rows],
        )
        model.run()
        powers_w.append(model.get_turbine_powers()[:, counts].sum(axis=1))
    return np.concatenate(powers_w)


def _turbine(kind: TurbineType, height_m: float, yaw_loss: float, name: str) -> dict[str, Any]:
    table = {
        "wind_speed": kind.wind_m_s.tolist(),
        "power": (kind.power_w / 1e3).tolist(),
        "thrust_coefficient": kind.ct.tolist(),
        "ref_air_density": AIR_DENSITY_KG_M3,
        "ref_tilt": 0.0,
        "cosine_loss_exponent_yaw": yaw_loss,
        "cosine_loss_exponent_tilt": yaw_loss,
    }
    return {
        "turbine_type": name,
        "rotor_diameter": kind.diameter_m,
        "hub_height": height_m,
        "TSR": 8.0,
        "operation_model": "cosine-loss",
        "power_thrust_table": table,
    }
