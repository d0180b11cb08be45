"""A duct's mass."""

from collections.abc import Sequence

from meltemi.arrays import FloatArray
from meltemi.geometry import loops, profile, sheet, thickness
from meltemi.studies.shroud.settings import Material


def mass_kg(profile_m: FloatArray, material: Material, sheets: Sequence[bool] = ()) -> float:
    """The mass of solid sheets and hollow sections. A search says which elements are `sheets`, so
    that it changes smoothly with the shape."""
    elements_m, volume_m3 = loops.parted(profile_m), 0.0
    for element_m, is_sheet in zip(
        elements_m, sheets or map(thickness.is_sheet, elements_m), strict=True
    ):
        solid_m3, skin_m3 = (
            profile.volume_m3(element_m),
            material.skin_m * sheet.wetted_area_m2(element_m),
        )
        volume_m3 += solid_m3 if is_sheet else min(solid_m3, skin_m3)
    return material.density_kg_m3 * volume_m3
