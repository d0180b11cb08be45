"""Angles that a table spells out: points of the compass, and degrees with minutes and seconds."""

import re

_POINTS = [
    "N",
    "NNE",
    "NE",
    "ENE",
    "E",
    "ESE",
    "SE",
    "SSE",
    "S",
    "SSW",
    "SW",
    "WSW",
    "W",
    "WNW",
    "NW",
    "NNW",
]
_HEMISPHERES = {"latitude_deg": ("N", "S"), "longitude_deg": ("E", "W")}
_PART = r"(\d{1,3}(?:[.,]\d++)?)"
_SEXAGESIMAL = re.compile(
    rf"""([NSEW-]?) ?{_PART}(?:(?:[°º:] ?| ){_PART}(?:(?:['\u2032\u2019:] ?| ){_PART})?)?"""
    r"""[°º'"\u2032\u2033\u2019\u201d]{0,2} ?([NSEW]?)"""
)


def spelled_deg(column: str, cell: str) -> float | None:
    """The degrees in a cell such as NNE or 55°30'15"N, if its column may hold the like."""
    text = cell.strip().upper()
    if column == "direction_deg":
        return 22.5 * _POINTS.index(text) if text in _POINTS else None
    if column not in _HEMISPHERES or not (found := _SEXAGESIMAL.fullmatch(text)):
        return None
    positive, negative = _HEMISPHERES[column]
    sign = {"": 1, positive: 1, negative: -1, "-": -1}.get(found[1] + found[5])
    parts = [float(each.replace(",", ".")) for each in found.groups()[1:4] if each]
    if sign is None or any(each >= 60 for each in parts[1:]) or any(x % 1 for x in parts[:-1]):
        return None
    return sign * sum(each / 60**at for at, each in enumerate(parts))
