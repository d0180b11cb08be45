"""How far the pressure on the blades and the duct stays above the water's vapour pressure."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from meltemi.arrays import Columns, FloatArray
from meltemi.flow.interface import Conditions
from meltemi.fluids import FLUIDS, FluidName
from meltemi.formats.csv_files import read_columns, write_columns
from meltemi.rotor.suction import least_pressure_coefficient
from meltemi.studies.blade.sections import Outlines
from meltemi.studies.turbine.operation import Characteristic, share_of_yield
from meltemi.studies.turbine.results import Cavitation
from meltemi.studies.turbine.siting import Siting

_ATMOSPHERE_PA, _GRAVITY_M_S2 = 101_325.0, 9.81


@dataclass(frozen=True)
class Water:
    density_kg_m3: float
    vapour_pressure_pa: float
    depth_m: float  # of the axis

    def dynamic_pa(self, speed_m_s: FloatArray) -> FloatArray:
        return self.density_kg_m3 / 2 * speed_m_s**2

    def reserve_pa(self, radius_m: FloatArray | float) -> FloatArray:
        """The still water's pressure over its vapour's, this far above the axis."""
        head_pa = self.density_kg_m3 * _GRAVITY_M_S2 * (self.depth_m - np.asarray(radius_m))
        return _ATMOSPHERE_PA + head_pa - self.vapour_pressure_pa


def water_of(fluid: FluidName, conditions: Conditions, depth_m: float) -> Water | None:
    vapour_pa = FLUIDS[fluid].vapour_pressure_pa
    return None if vapour_pa is None else Water(conditions.density_kg_m3, vapour_pa, depth_m)


def along_blade(water: Water, outlines: Outlines, tip_m: float, stations: Columns) -> Columns:
    """The margin at each station, with the blade upright. `stations` may hold several operating
    points in turn."""
    r_m, cp_min = stations["r_m"], np.zeros(len(stations["r_m"]))
    radii_m = np.unique(r_m)
    shapes = outlines.at(radii_m / tip_m)
    for shape in np.unique(shapes, axis=0):
        own = np.isin(r_m, radii_m[(shapes == shape).all(axis=(1, 2))])
        cp_min[own] = least_pressure_coefficient(
            shape, stations["alpha_deg"][own], stations["reynolds"][own]
        )
    dynamic_pa = water.dynamic_pa(stations["relative_speed_m_s"])
    reserve_pa = water.reserve_pa(r_m) + stations["pressure_pa"]  # which has the duct's suction
    return {
        "r_m": r_m,
        "cp_min": cp_min,
        "cavitation_number": reserve_pa / dynamic_pa,
        "margin_pa": reserve_pa + cp_min * dynamic_pa,
    }


def along_duct(water: Water, wall: Columns) -> Columns:
    """The margin along the wall, at the duct's top."""
    margin_pa = water.reserve_pa(wall["r_m"]) + wall["pressure_pa"]
    return {"x_m": wall["x_m"], "r_m": wall["r_m"], "margin_pa": margin_pa}


def published(
    folder: Path,
    water: Water,
    outlines: Outlines,
    machine: Characteristic,
    every_station: list[Path],
    curve: Columns,
    siting: Siting,
) -> tuple[Cavitation, FloatArray]:
    """Writes the margins at the best point. Also gives the least margin along the power curve."""
    duct, known = along_duct(water, read_columns(folder / "wall.csv")), machine.coefficients
    write_columns(folder / "duct_cavitation.csv", duct)

    def along_curve(suction: FloatArray, radius_m: float) -> FloatArray:
        """`suction` is the drop in pressure at each point of the map, over the dynamic pressure."""
        mapped = replace(known, values={**known.values, "suction": suction})
        coefficient = mapped.at("suction", curve["wind_m_s"], curve["tip_speed_ratio"])
        return water.reserve_pa(radius_m) - coefficient * water.dynamic_pa(curve["wind_m_s"])

    margin_pa = along_curve(-known.values["wall_cp_min"], duct["r_m"][np.argmin(duct["margin_pa"])])
    blade, tip_m, steady = None, machine.tip_radius_m, np.isfinite(known.values["cq"])
    if outlines.are_known:
        blade = along_blade(water, outlines, tip_m, read_columns(folder / "stations.csv"))
        write_columns(folder / "blade_cavitation.csv", blade)
        tables = (read_columns(path) for path in every_station)
        every_pa = np.concatenate(
            [along_blade(water, outlines, tip_m, at)["margin_pa"] for at in tables]
        )
        least_pa = np.full(len(steady), np.nan)
        least_pa[steady] = every_pa.reshape(steady.sum(), -1).min(axis=1)
        suction = (water.reserve_pa(tip_m) - least_pa) / water.dynamic_pa(known.speed_m_s)
        margin_pa = np.minimum(margin_pa, along_curve(suction, tip_m))
    cavitates = margin_pa < 0
    ends = np.flatnonzero(np.diff(cavitates, prepend=False, append=False)).reshape(-1, 2)
    ends[:, 1] -= 1
    margins = Cavitation(
        ranges_m_s=curve["wind_m_s"][ends].tolist(),
        yield_share=share_of_yield(curve, siting, cavitates.astype(float)),
        depth_m=water.depth_m,
        blade_margin_pa=blade["margin_pa"].min() if blade else None,
        duct_margin_pa=duct["margin_pa"].min(),
        onset_m_s=next(iter(curve["wind_m_s"][margin_pa < 0]), None),
    )
    return margins, margin_pa
