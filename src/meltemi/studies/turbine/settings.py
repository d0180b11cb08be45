"""The `turbine` section of a settings file."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import Field

from meltemi.formats.section import Section, refusal


class TurbineSettings(Section):
    """Puts the designed blades into the best shroud's flow, and compares the power with simpler
    estimates. It needs the sections `shroud` and `blade`, and uses the built-in solver on
    `shroud.mesh`."""

    tip_speed_ratios: tuple[Annotated[float, Field(ge=0.5, le=30)], ...] = Field(
        (4, 5, 6, 7, 8, 9), min_length=1, max_length=100
    )
    """The points of the coupled Cp curve."""
    thrust_coefficients: tuple[Annotated[float, Field(gt=0, le=1.5)], ...] = Field(
        (0.7, 0.8, 0.9, 1.0, 1.1), min_length=1, max_length=100
    )
    """The loadings of a uniform disc at which the shrouds are compared."""
    compare: bool = True
    """If the shroud is designed for `power`: whether the same search is also run for `speedup`, to
    compare the two shrouds when loaded."""

    def check_beside(self, sections: Mapping[str, Section]) -> None:
        if not {"shroud", "blade"} <= sections.keys():
            raise refusal("turbine", "joins a shroud and its blades; add both of those sections")
