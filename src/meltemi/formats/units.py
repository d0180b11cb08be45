"""Units, as files spell them and as the endings of meltemi's own names give them."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import pairwise
from math import pi

from meltemi.notes import note

_POUND_KG, _FOOT_M, _POUND_N = 0.45359237, 0.3048, 4.4482216152605
# For each quantity, each unit's size and its spellings. The first spelling is its name.
_QUANTITIES = {
    "length": {
        "m metre metres meter meters": 1.0,
        "mm millimetre millimetres millimeter millimeters": 1e-3,
        "cm centimetre centimetres centimeter centimeters": 1e-2,
        "dm": 0.1,
        "µm um micron microns": 1e-6,
        "km kilometre kilometres kilometer kilometers": 1e3,
        'inches inch in " zoll': 0.0254,
        "feet foot ft '": _FOOT_M,
        "yards yard yd": 3 * _FOOT_M,
        "miles mile mi": 5280 * _FOOT_M,
    },
    "angle": {"degrees degree deg degs °": 1.0, "radians radian rad rads": 180 / pi},
    "speed": {
        "m/s mps m/sec ms-1 metres/second meters/second": 1.0,
        "cm/s": 1e-2,
        "km/h kph km/hr kmph kmh-1": 1 / 3.6,
        "mph mi/h miles/hour": 0.44704,
        "knots knot kn kt kts": 1852 / 3600,
        "ft/s fps ft/sec feet/second": _FOOT_M,
    },
    "rotation": {"rpm 1/min rev/min min-1": 1.0, "rad/s": 30 / pi, "Hz rps rev/s": 60.0},
    "power": {"W watt watts": 1.0, "kW kilowatt kilowatts": 1e3, "MW megawatt megawatts": 1e6},
    "force": {"N newton newtons": 1.0, "kN": 1e3, "MN": 1e6, "lbf": _POUND_N},
    "torque": {
        "Nm": 1.0,
        "Ncm": 1e-2,
        "Nmm": 1e-3,
        "kNm": 1e3,
        "lbf·ft lb·ft ft·lb ft·lbf": _POUND_N * _FOOT_M,
    },
    "mass per length": {
        "kg/m": 1.0,
        "g/m": 1e-3,
        "t/m kg/mm": 1e3,
        "lb/ft lbm/ft": _POUND_KG / _FOOT_M,
        "lb/in lbm/in": _POUND_KG / 0.0254,
    },
    "density": {
        "kg/m³ kgm-3": 1.0,
        "g/cm³ kg/l t/m³": 1e3,
        "lb/ft³": _POUND_KG / _FOOT_M**3,
        "slug/ft³": _POUND_N / _FOOT_M**4,
    },
    "time": {"hours hour h hr hrs h/a h/yr h/year hours/year": 1.0, "days d": 24.0, "min": 1 / 60},
    "share": {"fraction": 1.0, "% pct percent": 1e-2, "‰ permille": 1e-3},
}
_ENDINGS = {
    "m_s": "speed",
    "kg_m3": "density",
    "kg_m": "mass per length",
    "m": "length",
    "deg": "angle",
    "rpm": "rotation",
    **dict.fromkeys(("w", "kw", "mw"), "power"),
    **dict.fromkeys(("n", "kn"), "force"),
    "nm": "torque",
    "hours": "time",
    **dict.fromkeys(("pct", "percent"), "share"),
}
_DENSITIES = (0.6, 1.65), (950, 1100)  # of air and of water
_WORD = re.compile(r"""[^\W_]+|[%‰°"']""")
_UNIT = r"""[^\W\d][\w/·^-]*(?: per \w+)?|[%‰°"']"""
# What the words before a unit must be, for a remark to give the unit of all that it can measure.
_GENERAL = re.compile(r"\b(units?|dimensions?|coordinates|lengths|angles|values|all)\b")
_DECLARED = re.compile(
    rf"(?:\bin\s+|[(\[]\s*(?:in\s+)?|(?:\bunits?|\bdimensions)(?:\s+are|\s+is)?[\s:=,;]+(?:in\s+)?|^\W*)"
    rf"({_UNIT})(?=\s*(?:$|[)\],;.]|\s(?:and|from|with|at|above|along|relative)\b))"
    r"(?![)\]]?\s*[:=,;]?\s*[-+]?\.?\d)"
)


@dataclass(frozen=True)
class Unit:
    name: str
    quantity: str
    size: float


def words_of(text: str) -> list[str]:
    return _WORD.findall(text.lower().replace("³", "3").replace("μ", "µ"))


_UNITS = {
    (quantity, "".join(words_of(spelling))): Unit(spellings.split()[0], quantity, size)
    for quantity, units in _QUANTITIES.items()
    for spellings, size in units.items()
    for spelling in spellings.split()
}


def unit_named(text: str, quantity: str) -> Unit | None:
    words = [word for word in words_of(text.replace("per cent", "%")) if word != "per"]
    bare = words[1:] if words[:1] == ["in"] and len(words) > 1 else words
    return _UNITS.get((quantity, "".join(bare)))


def is_unit(text: str) -> bool:
    return any(unit_named(text, quantity) for quantity in _QUANTITIES)


def unit_of(name: str) -> Unit:
    """The unit that one of meltemi's names ends in. A name without one is of a plain number."""
    for ending, quantity in _ENDINGS.items():
        if f"_{name.lower()}".endswith(f"_{ending}"):
            return _UNITS[quantity, ending.replace("_", "")]
    return _UNITS["share", "fraction"]


def stem_of(name: str) -> str:
    """A name's letters and digits, less the unit that it ends in."""
    endings = "|".join(_ENDINGS)
    return "".join(words_of(re.sub(f"(?<=.)_({endings})$", "", name.lower())))


def note_odd_density(density_kg_m3: float | None) -> None:
    """Notes a density that is neither air's, up to an altitude of 6 km, nor water's."""
    if density_kg_m3 is None or any(low <= density_kg_m3 <= high for low, high in _DENSITIES):
        return
    units = {"g/m³": 1e-3} | {of.split()[0]: size for of, size in _QUANTITIES["density"].items()}
    likely = [
        name
        for name, size in units.items()
        if any(low <= density_kg_m3 * size <= high for low, high in _DENSITIES)
    ]
    note(
        f"A density of {density_kg_m3:g} kg/m³ is neither air's nor water's."
        + (f" Is it in {' or '.join(likely)}?" if likely else "")
    )


def declared_units(
    remarks: Collection[str], quantity: str, stems: Collection[str], others: Collection[str]
) -> set[Unit]:
    """The units that titles and remarks give a column, which goes by one of the `stems`: as in
    "chord in mm", or else "Units: mm" or "Duct (mm)". `others` are the other columns' stems."""
    own, general, loose, theirs = (set[Unit]() for _ in range(4))
    for remark in remarks:
        text, start = remark[:500].lower().replace("per cent", "%").strip(' \t,;"'), 0
        for found in _DECLARED.finditer(text):
            before, start = (
                text[start : found.start(1)],
                found.end() if is_unit(found[1]) else start,
            )
            if (unit := unit_named(found[1], quantity)) is None:
                continue
            if not found.start() and text[found.end() :].strip(" )].") and "unit" not in before:
                continue  # a line's first word is a unit only if it stands alone
            words = words_of(before)
            subjects = {*words, *map("".join, pairwise(words))}
            if subjects & {*stems} or {word.removesuffix("s") for word in words} & {*stems}:
                own.add(unit)
            elif subjects & {*others}:
                theirs.add(unit)
            else:
                (general if _GENERAL.search(before) else loose).add(unit)
    if loose:  # as in "Converted to metres from a drawing in inches"
        loose |= mentioned_units(remarks, quantity) - theirs
    return own if quantity == "share" else own or general or loose


def mentioned_units(remarks: Iterable[str], quantity: str) -> set[Unit]:
    """The units that remarks mention at all, except after a number, as in "300 mm model"."""
    found = (
        unit_named(word, quantity)
        for remark in remarks
        for word in re.findall(r"(?<![\d\w/])(?<!\d[ -])[^\W\d][\w/]+", remark[:500])
        if word.lower() not in ("in", "mi", "min", "um")
    )
    return {unit for unit in found if unit} if quantity != "share" else set()
