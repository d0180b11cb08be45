"""The turbines of a farm: their types, and their places."""

from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from meltemi.arrays import BoolArray
from meltemi.errors import InputError, nearest
from meltemi.farm.plant import Farm, TurbineType
from meltemi.files import read_as
from meltemi.formats.csv_files import read_columns
from meltemi.formats.farm_files import FarmFiles, existing
from meltemi.formats.farm_tables import Layout
from meltemi.formats.per_turbine_tables import read_speedups
from meltemi.formats.reference_farms import TURBINES
from meltemi.notes import listed, note
from meltemi.studies.farm.settings import OWN_ROTOR, FarmSettings, TypeSettings
from meltemi.studies.rotor.control import controlled_rotor
from meltemi.studies.rotor.results import RotorSummary
from meltemi.studies.rotor.settings import RotorSettings
from meltemi.studies.rotor.tables import power_curve

MOST_TURBINES = 2000
_PLAUSIBLE_CP = 0.02, 1.0  # the greatest of a curve; a shrouded rotor may pass Betz's limit


def farm_of(
    layout: Layout, source: str, types: dict[str, TurbineType], settings: FarmSettings
) -> Farm:
    """Places the turbines, before any shear. `source` names the layout in messages."""
    farm = _placed(layout, types, source)
    if unused := [name for at, name in enumerate(types) if at not in farm.type_of]:
        note(f"No turbine of the layout is of the type {listed(unused)}.")
    if layout.hub_height_m is not None:
        given_m = {f"farm.types.{name}": of.hub_height_m for name, of in settings.types.items()}
        for key, height_m in (given_m or {"farm": settings.hub_height_m}).items():
            if height_m and (layout.hub_height_m != height_m).any():
                note(f"{key}.hub_height_m is not used, since the layout gives each hub's height.")
    is_off, is_neighbour = (
        named(getattr(settings, key), farm, f"farm.{key}") if getattr(settings, key) else None
        for key in ("turbines_off", "neighbours")
    )
    farm = replace(farm, is_off=is_off, is_neighbour=is_neighbour)
    if not farm.counts.any():
        raise InputError("every turbine is in farm.turbines_off or farm.neighbours; leave one out")
    if settings.speedups:
        farm = replace(farm, speedups=read_speedups(Path(settings.speedups), farm.names))
    return farm


def named(wanted: Sequence[str], farm: Farm, key: str) -> BoolArray:
    """Marks the turbines of these names, in which * stands for any text."""
    is_named = np.zeros(len(farm.names), bool)
    for name in wanted:
        pattern = name.replace("[", "[[]").replace("?", "[?]")
        matches = [fnmatchcase(each, pattern) for each in farm.names]
        if not any(matches):
            raise InputError(f"{key}: no turbine is named {name!r}; {nearest(name, farm.names)}")
        is_named |= matches
    return is_named


def in_site_air(farm: Farm, density_kg_m3: float | None) -> Farm:
    """Carries every curve to the site's density, if that is known."""
    if density_kg_m3 is None:
        return farm
    for own_kg_m3 in sorted({kind.density_kg_m3 for kind in farm.types} - {density_kg_m3}):
        if not 0.5 <= density_kg_m3 / own_kg_m3 <= 1.5:
            raise InputError(
                f"the site's density is {density_kg_m3:g} kg/m³, too far from the curves' "
                f"{own_kg_m3:g}; check farm.density_kg_m3 and farm.curves_density_kg_m3"
            )
        note(
            f"The curves are carried from {own_kg_m3:g} to {density_kg_m3:g} kg/m³ by the rule of "
            "IEC 61400-12-1 for pitch control."
        )
    return replace(farm, types=[kind.in_air(density_kg_m3) for kind in farm.types])


def types_of(
    settings: FarmSettings, rotor: RotorSettings | None, files: FarmFiles, density_kg_m3: float
) -> dict[str, TurbineType]:
    """Reads the turbine types, by their names in the layout; a sole type may have none.

    The site's density chooses among a WAsP file's tables.
    """
    sole = TypeSettings.model_construct(
        turbine=settings.turbine or settings.plant or "v80",
        diameter_m=settings.diameter_m,
        hub_height_m=settings.hub_height_m,
    )
    types = {}
    for name, given in (settings.types or {"": sole}).items():
        key = f"farm.types.{name}" if name else "farm"
        for own_name, kind in _read_types(given.turbine, rotor, files, density_kg_m3).items():
            sizes = given.model_dump(exclude={"turbine"}, exclude_none=True)
            if settings.curves_density_kg_m3:
                sizes["density_kg_m3"] = settings.curves_density_kg_m3
            if name and name in types:
                raise InputError(f"{key}.turbine holds several types; give a file of one")
            types[name or own_name] = _checked(replace(kind, **sizes), given.turbine, key)
    return types


def _read_types(
    source: str, rotor: RotorSettings | None, files: FarmFiles, density_kg_m3: float
) -> dict[str, TurbineType]:
    """Reads a rotor study's curve, or a file's types. A size that is not given is 0."""
    if source == OWN_ROTOR:
        if rotor is None:
            raise InputError("farm.turbine is rotor, but the file has no rotor section; add one")
        controlled = controlled_rotor(rotor)
        curve, turbine = power_curve(controlled), controlled.model.turbine
        sizes_m = 2 * turbine.swept_radius_m, turbine.hub_height_m
        own = rotor
    elif source not in TURBINES and (path := existing(source, [*TURBINES, OWN_ROTOR])).is_dir():
        folder = path / "rotor" if (path / "rotor").is_dir() else path
        if not (folder / "power_curve.csv").exists() or not (folder / "summary.json").exists():
            raise InputError(f"{path}: holds no finished rotor study; run that first")
        curve = read_columns(folder / "power_curve.csv")
        summary = read_as(folder / "summary.json", RotorSummary)
        size, own = summary.turbine, summary.settings
        sizes_m = (
            2 * float(size.tip_radius_m * np.cos(np.radians(size.cone_deg))),
            size.hub_height_m,
        )
    else:
        return files.types(source, density_kg_m3)
    if not np.all(curve["converged"]):
        raise InputError(f"{source}: the rotor's power curve has gaps; see that study's report")
    if own.yaw_deg:
        note(f"The turbine's curves are those at its rotor.yaw_deg of {own.yaw_deg:g}°.")
    wind_m_s, power_w, ct = curve["wind_m_s"], curve["electric_power_w"], curve["ct"].clip(0)
    diameter_m, height_m = sizes_m[0], sizes_m[1] or 0.0
    return {"": TurbineType(wind_m_s, power_w, ct, diameter_m, height_m, own.density_kg_m3)}


def _checked(kind: TurbineType, source: str, key: str) -> TurbineType:
    if kind.diameter_m <= 0:
        raise InputError(f"{source}: does not give the rotor's size; give {key}.diameter_m")
    if not _PLAUSIBLE_CP[0] < (cp := kind.cp.max()) < _PLAUSIBLE_CP[1]:
        raise InputError(
            f"{source}: on a diameter of {kind.diameter_m:g} m its greatest Cp would be {cp:.3g}; "
            f"check the power's unit, {key}.diameter_m and farm.curves_density_kg_m3"
        )
    if np.isnan(kind.ct).any():
        kind = replace(kind, ct=kind.assumed_ct())
        note(
            f"{Path(source).name} has no column ct. Ct is assumed to be that of an ideal rotor of "
            f"whose power 80 % is delivered: {kind.ct.max():.2f} at most. Wake losses depend on it."
        )
    return kind


def _placed(layout: Layout, types: dict[str, TurbineType], source: str) -> Farm:
    count, names = len(layout.names), list(types)
    if count > MOST_TURBINES:
        raise InputError(f"{source}: has over {MOST_TURBINES:,} turbines; study a part of it")
    wanted = layout.types or [names[0]] * count
    if len(types) > 1 and not layout.types:
        raise InputError(
            f"{source}: does not say which turbine is of which type; add a column type"
        )
    if names == [""] and len(set(wanted)) == 1:
        wanted = [""] * count
    if unknown := sorted(set(wanted) - set(names)):
        raise InputError(f"{source}: has the type {unknown[0]!r}; describe it under farm.types")
    type_of = np.array([names.index(name) for name in wanted])
    heights_m = layout.hub_height_m
    if heights_m is None:
        heights_m = np.array([kind.hub_height_m for kind in types.values()])[type_of]
    places_m = layout.east_m, layout.north_m, heights_m
    farm = Farm(layout.names, *places_m, type_of, list(types.values()), np.ones(count))
    for at in np.flatnonzero(heights_m < farm.diameter_m / 2)[:1]:
        raise InputError(
            f"turbine {farm.names[at]} needs a hub higher than its radius of "
            f"{farm.diameter_m[at] / 2:g} m; give farm.hub_height_m, or a column hub_height_m"
        )
    _refuse_crowding(farm, source)
    return farm


def _refuse_crowding(farm: Farm, source: str) -> None:
    places_m, sizes_m = farm.places_m, farm.diameter_m
    if len(places_m) < 2:
        return
    gaps_m, pairs = (each[:, 1:].ravel() for each in KDTree(places_m).query(places_m, k=2))
    crowded = np.flatnonzero(gaps_m < (sizes_m + sizes_m[pairs]) / 2 * (1 - 1e-9))
    if not crowded.size:
        return
    if np.abs(places_m).max() <= 360 and len(crowded) == len(gaps_m) and 0 < gaps_m.max() < 0.5:
        raise InputError(
            f"{source}: the coordinates look like latitude and longitude, or kilometres; name "
            "the columns latitude and longitude, or give their unit, as in x_km"
        )
    first = crowded[0]
    distances_m = np.linalg.norm(places_m - places_m[first], axis=1)
    distances_m[first] = np.inf
    how = f"stand {gaps_m[first]:.3g} m apart, so their rotors would meet"
    raise InputError(
        f"{source}: turbines {farm.names[first]} and {farm.names[distances_m.argmin()]} "
        f"{how if gaps_m[first] else 'coincide'}; move or remove one, and give metres"
    )
