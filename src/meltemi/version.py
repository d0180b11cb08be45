"""The release's version, and those of its numerics."""

__version__ = "0.2.0"

# Raise a part's version with any change that corrects or alters its numbers. Every result records
# the versions that made it, and one from an older version is made again or named as such.
NUMERICS = {
    "mesh": 1,  # of a shroud
    "builtin": 1,
    "openfoam": 1,
    "rotor_cfd": 1,
    "polars": 1,
    "bem": 1,
    "blades": 2,  # in a solved flow
    "noise": 1,
    "noise_search": 2,  # which designs it admits
    "wakes": 1,
}
