"""The blade's sections: its airfoils blended along the span, and between Reynolds numbers."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray, norm
from meltemi.formats.csv_files import read_columns
from meltemi.geometry.airfoil import naca_four_digit
from meltemi.rotor.airfoils import blended_at, reynolds_rungs
from meltemi.rotor.polar import Polar
from meltemi.rotor.turbine import mix_between
from meltemi.rotor.viscous import closed
from meltemi.studies.blade.results import Span
from meltemi.studies.blade.settings import BladeSettings

_SIDE_POINTS = 80


@dataclass(frozen=True)
class Polars:
    """The polars of a blade's airfoils."""

    settings: BladeSettings
    by_airfoil: list[dict[float, Polar]]  # each by ascending Reynolds number
    span: Span

    @property
    def ladder(self) -> list[float]:
        return sorted({reynolds for polars in self.by_airfoil for reynolds in polars})

    @property
    def covered(self) -> tuple[float, float]:
        """The range of Reynolds numbers in which every airfoil has polars, or else between them."""
        low, high = max(map(min, self.by_airfoil)), min(map(max, self.by_airfoil))
        return min(low, high), max(low, high)

    def at(self, radius_ratio: FloatArray, reynolds: FloatArray | float) -> list[Polar]:
        """Each station's polar, linear in radius and in ln Re. Beyond the ends, theirs hold."""
        return blended_at(self.by_airfoil, airfoil_shares(self.span, radius_ratio), reynolds)


@dataclass(frozen=True)
class Outlines:
    """The outlines of a blade's airfoils. One that was given by its polar alone may have none."""

    known: tuple[FloatArray | None, ...]
    span: Span

    @property
    def are_known(self) -> bool:
        return all(outline is not None for outline in self.known)

    def at(self, radius_ratio: FloatArray) -> FloatArray:
        """The sections' outlines, as (stations, points, 2). A NACA 4412 stands in for a sketch."""
        alike = [naca_four_digit(0.04, 0.4, 0.12) if at is None else at for at in self.known]
        alike = alike if len(alike) == 1 else [_resampled(outline) for outline in alike]
        return np.tensordot(airfoil_shares(self.span, radius_ratio), np.array(alike), 1)


def span_of(settings: BladeSettings) -> Span:
    placed = settings.placed_airfoils
    return Span(
        names=[Path(each.airfoil).name for each in placed],
        radius_ratio=[each.radius_ratio for each in placed],
        shares=np.eye(len(placed)).tolist(),
    )


def read_polars(polar_csv: Path, settings: BladeSettings, span: Span | None = None) -> Polars:
    span = span or span_of(settings)
    by_airfoil: list[dict[float, Polar]] = [{} for _ in span.names]
    for (airfoil, reynolds), table in polar_tables(polar_csv, settings).items():
        by_airfoil[airfoil][reynolds] = Polar(table["alpha_deg"], table["cl"], table["cd"])
    return Polars(settings, by_airfoil, span)


def polar_tables(
    polar_csv: Path, settings: BladeSettings
) -> dict[tuple[int, float], dict[str, FloatArray]]:
    """Each polar's rows, by its airfoil's index and its Reynolds number."""
    table = read_columns(polar_csv)
    if settings.has_one_polar:
        return {(0, float(settings.reynolds)): table}
    keys = np.column_stack([table["airfoil"] - 1, table["reynolds"]])
    return {
        (int(key[0]), float(key[1])): {
            name: column[(keys == key).all(axis=1)] for name, column in table.items()
        }
        for key in np.unique(keys, axis=0)
    }


def reynolds_ladder(
    settings: BladeSettings, chords_m: FloatArray, reynolds_per_m: FloatArray
) -> tuple[float, ...]:
    """Reynolds numbers that span what a blade is likely to meet.

    `chords_m` holds the least and the greatest chord at places from hub to tip, and
    `reynolds_per_m` the least and the greatest speed of the free stream, over the viscosity.
    """
    least_m, most_m = chords_m.T
    span = np.linspace(settings.hub_ratio, 1, len(least_m))
    # In wind speeds: from a heavily loaded slow rotor, to an overspeeding one in a strong duct.
    slowest = np.hypot(0.5, min(settings.tip_speed_ratios) * span)
    fastest = np.hypot(2.0, 1.3 * max(settings.tip_speed_ratios) * span)
    ends = reynolds_per_m * np.array([(least_m * slowest).min(), (most_m * fastest).max()])
    return reynolds_rungs(*ends)


def airfoil_shares(span: Span, radius_ratio: FloatArray) -> FloatArray:
    """Each airfoil's share of each section, as (stations, airfoils)."""
    return mix_between(radius_ratio, np.array(span.radius_ratio)) @ np.array(span.shares)


def _resampled(outline: FloatArray) -> FloatArray:
    """Puts the points at fixed shares of each side's length, so that outlines can be averaged."""
    points = closed(outline)
    arc = np.r_[0, np.cumsum(norm(np.diff(points, axis=0)))]
    nose = arc[np.argmin(points[:, 0])]
    shares = (1 - np.cos(np.pi * np.arange(_SIDE_POINTS) / _SIDE_POINTS)) / 2
    wanted = np.r_[nose * shares, nose + (arc[-1] - nose) * shares]
    return np.column_stack([np.interp(wanted, arc, each) for each in points.T])
