"""From `farm.layout_search` to the search's constraints, and a layout that keeps them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.farm.layout.boundary import Boundary, boundary_of, margins
from meltemi.farm.layout_search import allowed_layout
from meltemi.farm.plant import Farm
from meltemi.formats.farm_files import FarmFiles
from meltemi.formats.farm_tables import read_polygons
from meltemi.formats.projection import Origin
from meltemi.notes import note
from meltemi.studies.farm.settings import Circle, LayoutSearch


@dataclass(frozen=True)
class Room:
    """Where a layout search may put the turbines, and an allowed layout to start from."""

    boundary: Boundary
    spacing_m: float
    start_m: FloatArray


def room_of(search: LayoutSearch, farm: Farm, files: FarmFiles, origin_deg: Origin | None) -> Room:
    key, excluded = "farm.layout_search", []
    if search.exclusions:
        excluded = read_polygons(Path(search.exclusions), origin_deg)
    if isinstance(search.boundary, Circle):
        boundary = boundary_of(float(search.boundary.radius_m), excluded)
    else:
        areas = files.areas(search.boundary, origin_deg)
        boundary = boundary_of(areas.allowed, areas.excluded + excluded)
    if boundary is None:
        raise InputError(f"{key}: the exclusions cover the whole boundary; correct either")
    spacing_m = search.min_spacing_diameters * float(farm.diameter_m[farm.counts].max())
    own_m = np.ascontiguousarray(farm.places_m[farm.counts])
    outside_m = -margins(boundary.edges_m, boundary.radius_m, own_m)
    if outside_m.min() > max(np.ptp(boundary.edges_m, axis=0).max(), np.ptp(own_m, axis=0).max()):
        raise InputError(
            f"{key}.boundary lies {outside_m.min() / 1000:,.4g} km from the turbines; give both in "
            "the same coordinates. A radius_m is about their origin"
        )
    if (start_m := allowed_layout(farm, boundary, spacing_m)) is None:
        raise InputError(
            f"{key}: no way was found to fit {len(own_m)} turbines {spacing_m:.4g} m apart within "
            "the boundary; widen it, or lower min_spacing_diameters"
        )
    if moved := (np.abs(start_m - farm.places_m).max(axis=1) > 0.01 * spacing_m).sum():
        note(
            f"The given layout breaks the boundary or the spacing at {moved} of its turbines. It "
            "is the baseline all the same, so the layout's gain may be negative."
        )
    return Room(boundary, spacing_m, start_m)
