"""Conventional values that several studies share."""

AIR_DENSITY_KG_M3 = 1.225  # of the standard atmosphere, at sea level
HOURS_A_YEAR = 8760
REYNOLDS_RANGE = 1e4, 1e8  # of an airfoil's polars
