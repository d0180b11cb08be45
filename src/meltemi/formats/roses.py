"""A wind climate from a table: Weibull sectors, frequencies, or a time series."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from meltemi.arrays import BoolArray, FloatArray
from meltemi.constants import HOURS_A_YEAR
from meltemi.errors import InputError
from meltemi.farm.rose import Arcs, Conditions, Sectors, Turbulence, mean_turbulence, merged
from meltemi.formats import wind_series
from meltemi.formats.farm_tables import DIRECTION, WIND
from meltemi.formats.header import Fallback, find_header, has_columns
from meltemi.formats.table import MOST_ROWS, Rows, cells, lines_of, refuse_rows, rows_of
from meltemi.notes import note

FREQUENCY = ["frequency", "frequency_percent", "freq", "freq_val", "probability", "hours"]
FREQUENCY += [Fallback("sector_probability"), Fallback("sector_frequency")]
_TURBULENCE = {"turbulence_pct": ["turbulence_intensity", "turbulence_intensities", "ti"]}
_WEIBULL = {"weibull_a_m_s": ["weibull_a", "a", "a_m_s", "scale_m_s"], "weibull_k": ["k", "shape"]}
_EDGES = {
    "from_deg": ["sector_start", "direction_from", "wd_from", "wd_min"],
    "to_deg": ["sector_end", "direction_to", "wd_to", "wd_max"],
}
_WIDTH = {"width_deg": ["width", "sector_width"]}
_WHOLES = 1, 100, HOURS_A_YEAR  # that frequencies add up to
_CALM_M_S = 0.5  # below which the Beaufort number is 0
_MOST_INTENSITY, _SERIES_SECTOR_DEG, _ROUNDING_DEG = 1.0, 30.0, 1.0


@dataclass(frozen=True)
class Climate:
    """A site's winds, and whatever else their file says of the air."""

    winds: Sectors | Conditions  # whose probabilities sum to 1
    stated_total: float = 1.0  # their sum in the file, if that was within 1 % of a whole
    turbulence: Turbulence | None = None
    arcs: Arcs | None = None  # the sectors, where the file states them
    is_series: bool = False  # then the winds are its samples
    height_m: float | None = None
    shear_exponent: float | None = None
    density_kg_m3: float | None = None
    listed_deg: FloatArray | None = None  # a frequency table's directions, also those without wind


def read_rose(path: Path, wanted_height_m: float) -> Climate:
    """Reads a rose or a series; of a series' heights, the one nearest to `wanted_height_m`."""
    lines = lines_of(path, wind_series.MOST_ROWS, wind_series.MOST_BYTES)
    if not has_columns(path, lines, {"frequency_pct": FREQUENCY}) and (
        series := wind_series.read_series(path, lines, wanted_height_m)
    ):
        return series_climate(series, path)
    if len(lines) > 10 * MOST_ROWS:
        raise InputError(f"{path}: has over {10 * MOST_ROWS:,} rows; give wider bins")
    directions = {"direction_deg": [*DIRECTION, Fallback("angle")]}
    has_edges = has_columns(path, lines, _EDGES)
    columns = (_EDGES if has_edges else directions) | {
        "frequency_pct": [*FREQUENCY, Fallback("weight")]
    }
    others = (directions if has_edges else _WIDTH) | _TURBULENCE
    optional = {"wind_m_s": WIND} | _WEIBULL | others
    rows = rows_of(path, lines, columns, optional)
    names = list(_WEIBULL) if _WEIBULL.keys() <= rows.numbers.keys() else ["wind_m_s"]
    if names[0] not in rows.numbers:
        raise InputError(
            f"{path}: gives no speeds; add weibull_A_m_s and weibull_k, or a column wind_m_s"
        )
    if unused := sorted(rows.numbers.keys() - {*columns, *names, *others}):
        note(f"Not used in {path.name}: the column {', '.join(unused)}.")
    header, texts = find_header(path, lines, columns, optional, ()), dict(lines)
    used = {header.places[name] for name in (*columns, *names)}
    further = [
        " ".join(
            cell for at, cell in enumerate(cells(texts[line], header.delimiter)) if at not in used
        )
        for line in rows.lines
    ]
    direction_deg, arcs = _stated_sectors(path, rows)
    values = np.array([direction_deg, *(rows.numbers[name] for name in ("frequency_pct", *names))])
    climate = checked_rose(values, path, rows.lines, rows.numbers.get("turbulence_pct"), further)
    return replace(climate, arcs=arcs)


def _stated_sectors(path: Path, rows: Rows) -> tuple[FloatArray, Arcs | None]:
    """Each row's direction; and the sectors, if the table gives their edges or widths."""
    given = rows.numbers
    if "from_deg" in given:
        from_deg, width_deg = given["from_deg"], given["to_deg"] - given["from_deg"]
        width_deg = np.where(width_deg < 0, width_deg + 360, width_deg)
        direction_deg = given.get("direction_deg", (from_deg + width_deg / 2) % 360)
    elif "width_deg" in given:
        direction_deg, width_deg = given["direction_deg"], given["width_deg"]
        from_deg = direction_deg - width_deg / 2
    else:
        return given["direction_deg"], None
    before_deg = (direction_deg - from_deg).round(6) % 360
    known_deg, first, sector = np.unique(direction_deg.round(6) % 360, True, True)
    starts_deg = known_deg - before_deg[first]
    ends_deg = starts_deg + width_deg[first]
    overlaps = ends_deg > np.append(starts_deg[1:], starts_deg[0] + 360) + _ROUNDING_DEG
    differs = [np.abs(each - each[first][sector]) > 1e-6 for each in (before_deg, width_deg)]
    for is_bad, cause in (
        ((width_deg <= 0) | (width_deg > 360), "the sector is not 0° to 360° wide"),
        (before_deg > width_deg, "the direction is outside its sector"),
        (overlaps[sector] | differs[0] | differs[1], "the sector overlaps another"),
    ):
        refuse_rows(path, rows.lines, is_bad, f"{cause}; correct it")
    return direction_deg, Arcs(known_deg, starts_deg, ends_deg)


def checked_rose(
    values: FloatArray,
    path: Path,
    lines: list[int],
    intensity: FloatArray | None = None,
    further: list[str] | None = None,
) -> Climate:
    """Makes a wind rose of directions, frequencies, and either speeds or Weibull's A and k.

    Rows of one wind are added up, if they differ in their `further` text.
    """
    direction_deg, frequency, *speeds = values
    is_weibull, blows = len(speeds) == 2, frequency > 0
    for is_bad, cause in (
        ((direction_deg < -180) | (direction_deg > 360), "the direction is not from 0° to 360°"),
        (frequency < 0, "the frequency is negative"),
        (np.full(len(blows), not blows.any()), "every frequency is zero"),
        ((speeds[0] < 0) | (speeds[0] > 200), "the speed is not from 0 to 200 m/s"),
        (is_weibull & blows & (speeds[0] == 0), "Weibull's A is zero"),
        (
            is_weibull & blows & ((speeds[-1] < 0.5) | (speeds[-1] > 50)),
            "Weibull's k is not from 0.5 to 50",
        ),
    ):
        refuse_rows(path, lines, is_bad, f"{cause}; correct it")
    _note_if_radians(direction_deg, path)

    winds = [(row[0], *row[2:][: not is_weibull]) for row in values.T.tolist()]
    first = dict[tuple, int]()
    keys = zip(winds, further or [""] * len(winds), strict=True)
    is_repeat = np.array([first.setdefault(key, at) != at for at, key in enumerate(keys)])
    refuse_rows(path, lines, is_repeat, "this wind is given above as well; keep one of the rows")
    if len(set(winds)) < len(winds):
        note(f"Rows of {path.name} that differ only in a further column are added up.")
    frequency = frequency * ~_closes_the_circle(values)
    total = frequency.sum()
    stated = next((total / whole for whole in _WHOLES if abs(total / whole - 1) < 0.01), None)
    if stated is None:
        note(
            f"The frequencies in {path.name} add up to {total:.4g}, neither 1 nor 100. They are "
            "scaled to fill the year."
        )
    turbulence = None
    if intensity is not None:
        fractions = _checked_intensity(intensity, path, lines, blows)
        wind_m_s = speeds[0] * (not is_weibull)
        turbulence = mean_turbulence(
            *(each[blows] for each in (direction_deg, wind_m_s, frequency, fractions))
        )
    if not is_weibull:
        conditions = merged(direction_deg, speeds[0], frequency / total)
        return Climate(conditions, stated or 1, turbulence, listed_deg=direction_deg)
    table = np.array([direction_deg % 360, frequency / total, *np.where(blows, speeds, 1)])
    return Climate(Sectors(*table[:, np.lexsort(table[::-1])]), stated or 1, turbulence)


def _checked_intensity(
    intensity: FloatArray, path: Path, lines: list[int], counts: BoolArray
) -> FloatArray:
    """Returns turbulence intensities as fractions, from those or from per cents."""
    fractions = intensity / (100 if np.median(intensity[counts]) > _MOST_INTENSITY else 1)
    is_bad = counts & ((fractions < 0) | (fractions > _MOST_INTENSITY))
    refuse_rows(path, lines, is_bad, "the turbulence intensity is not from 0 to 1; correct it")
    return fractions


def series_climate(series: wind_series.Series, path: Path) -> Climate:
    """Makes a climate in which every sample counts the same. One with a gap is left out."""
    direction_deg, wind_m_s = series.direction_deg, series.wind_m_s
    # Loggers mark a gap as -99.9, -999 or 9999. Only some files count from -180°.
    lowest_deg = -180 if not (direction_deg[direction_deg <= 360] > 180).any() else 0
    is_good = (lowest_deg <= direction_deg) & (direction_deg <= 360)
    # Weather stations give a calm no direction. To leave it out would raise the yield.
    is_calm = ~is_good & (wind_m_s >= 0) & (wind_m_s < _CALM_M_S)
    is_good &= (wind_m_s >= 0) & (wind_m_s < 99)
    if not is_good.sum() > (~is_calm).sum() / 2:
        raise InputError(
            f"{path}: over half of its rows lack a speed of 0 to 99 m/s or a direction of 0° to "
            "360°; check those columns, or remove the gaps"
        )
    _note_if_radians(direction_deg[is_good], path)
    direction_deg = np.where(is_calm, direction_deg[is_good][0], direction_deg)
    is_good |= is_calm
    height = f", at {series.height_m:.4g} m" if series.height_m else ""
    count = is_good.sum()
    text = f"{path.name} is read as a time series of {count:,} rows of equal weight{height}."
    if is_calm.any():
        text += f" {is_calm.sum():,} of them are calms without a direction."
    if not is_good.all():
        text += f" {(~is_good).sum():,} more have gaps, and are left out."
    note(text)
    wind_series.note_coverage(series, is_good, path)
    direction_deg, wind_m_s, turbulence = direction_deg[is_good] % 360, wind_m_s[is_good], None
    if series.intensity is not None:
        intensity = series.intensity[is_good]
        if (is_known := intensity > 0).any() and np.median(intensity[is_known]) > _MOST_INTENSITY:
            intensity = intensity / 100
        if (is_known := is_known & (intensity <= _MOST_INTENSITY)).any():
            sector_deg = _SERIES_SECTOR_DEG * np.round(direction_deg / _SERIES_SECTOR_DEG)
            bins = sector_deg, wind_m_s.round(), np.ones(len(wind_m_s)), intensity
            turbulence = mean_turbulence(*(each[is_known] for each in bins))
        else:
            note(f"Not used in {path.name}: the turbulence intensity, which has no valid value.")
    samples = Conditions(direction_deg, wind_m_s, np.full(len(wind_m_s), 1 / len(wind_m_s)))
    return Climate(samples, 1.0, turbulence, is_series=True, height_m=series.height_m)


def _note_if_radians(direction_deg: FloatArray, path: Path) -> None:
    if np.abs(direction_deg).max() < 6.3 and len(np.unique(direction_deg)) > 3:
        note(f"The directions in {path.name} are all below 6.3°; they are not read as radians.")


def _closes_the_circle(values: FloatArray) -> BoolArray:
    """The rows at 360° that only repeat those at 0°. Otherwise the two are halves of one sector."""
    is_end = values[0] == 360
    north, end = (sorted(map(tuple, values[1:, values[0] == at].T)) for at in (0, 360))
    with_both, without = values[1].sum(), values[1, ~is_end].sum()
    return is_end & (north == end) & (_total_error(with_both) > min(_total_error(without), 1e-3))


def _total_error(total: float) -> float:
    """How far a sum of frequencies is from the nearest whole, as a share of that."""
    return min(abs(total / whole - 1) for whole in _WHOLES)
