"""windIO turbines: versions 2.1 and 2.0, and version 1 with its other keys and its radians."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.formats.blade_table import note_sweep
from meltemi.formats.document import Entry, read_document
from meltemi.formats.outline import checked_outline
from meltemi.formats.polar_checks import checked_polar
from meltemi.formats.stiffness import windio_stiffness
from meltemi.notes import collecting_notes, note
from meltemi.rotor.airfoils import blended, nearest_table, usual_reynolds
from meltemi.rotor.polar import Polar
from meltemi.rotor.turbine import Airfoil, Blade, Mass, PitchTable, Turbine, mix_between

_STATIONS = 60
_DEGREES, _RPM = 180 / np.pi, 30 / np.pi
# Where version 2.1 keeps each control setting, then where 2.0 and 1 do; and what turns the unit of
# version 1. windIO's converter writes the rated speed as max_rotor_speed.
_CONTROL = {
    "rated_power_w": ("assembly.rated_power control.rated_power", 1.0),
    "min_rpm": ("control.min_rotor_speed control.torque.VS_minspd", _RPM),
    "max_rpm": ("control.rated_rotor_speed control.torque.VS_maxspd control.max_rotor_speed", _RPM),
    "tip_speed_ratio": ("control.optimal_tsr control.torque.tsr", 1.0),
    "fine_pitch_deg": (
        "control.fine_pitch control.pitch.min_pitch control.min_pitch_limit",
        _DEGREES,
    ),
    "cut_in_m_s": ("assembly.cut_in_wind_speed control.supervisory.Vin", 1.0),
    "cut_out_m_s": ("assembly.cut_out_wind_speed control.supervisory.Vout", 1.0),
}
# Keys that a rigid rotor's steady performance does not depend on, as patterns, by their map.
_HARMLESS = {
    "": "materials|costs|bos|outputs|environment",
    "assembly": ".*_class|drivetrain|lifetime",
    "components": "tower|monopile|jacket|floating_platform|mooring|yaw|nacelle|drivetrain",
    "components.blade": "structure|internal_structure_2d_fem|elastic_properties_mb",
    "components.blade.structure": ".*",
    "components.blade.structure.elastic_properties": ".*",
    "components.blade.elastic_properties_mb": ".*",
    "components.blade.elastic_properties_mb.six_x_six": ".*",
    "components.blade.outer_shape": "section_offset_x",
    "components.hub": "(?!.*(cone|radius)).*",
    "control": ".*_(kp|ki|rate|frequency|damping)|max_(gen_torque|pitch_limit)|region2_k"
    "|constant_power|shutdown|setpoint_smooth",
    "control.pitch": "PC_.*|max_pitch.*",
    "control.torque": "VS_(zeta|omega)|max_torque_rate|control_type",
    "environment": "(?!weib|shear).*",
}
_DRIVETRAINS = (
    "components.nacelle",
    "components.nacelle.drivetrain",
    "components.drivetrain",
    "components.drivetrain.outer_shape",
    "components.drivetrain.gearbox",
)
_HARMLESS |= dict.fromkeys(_DRIVETRAINS, "(?!.*tilt).*")


@dataclass(frozen=True)
class _Use:
    """An airfoil as the blade uses it, at one place."""

    fraction: float
    name: Entry
    weights: dict[str, float]  # of its polars' configurations


def read_windio(path: Path, reynolds: float | None = None) -> Turbine:
    """Reads a turbine, with each airfoil's polar nearest `reynolds` or else its usual number."""
    with collecting_notes() as notes:
        turbine = _turbine(file := read_document(path), reynolds)
        for keys, pattern in _HARMLESS.items():
            _ignore(file[keys] if keys else file, pattern)
        for drivetrain in (file[keys] for keys in _DRIVETRAINS if file[keys].is_map):
            for loss in (drivetrain[name] for name in drivetrain.names() if "efficiency" in name):
                if loss.is_map or loss.is_list or loss.number(1.0) != 1:
                    note(f"Not used in {path.name}: {loss.keys}; see rotor.control.efficiency.")
    return replace(turbine, notes=notes)


def _ignore(entry: Entry, pattern: str = ".*") -> None:
    if entry.is_map:
        entry.ignore(*(name for name in entry.names() if re.fullmatch(pattern, name)))


def _turbine(file: Entry, reynolds: float | None) -> Turbine:
    path, blade = file.path, file["components.blade"]
    if not blade:
        blade.refuse("is missing; give a windIO turbine, which has it")
    is_old = bool(blade["outer_shape_bem"])
    shape, angle = (blade["outer_shape_bem"], _DEGREES) if is_old else (blade["outer_shape"], 1.0)
    axis = (shape if is_old else blade)["reference_axis"]

    # Closer together toward the ends, where the losses change quickly.
    fraction = (1 - np.cos(np.linspace(0, np.pi, _STATIONS))) / 2
    hub_m = _positive(file["components.hub.diameter"]) / 2
    radius_m, chord_m = hub_m + _curve(axis["z"], fraction), _curve(shape["chord"], fraction)
    if (np.diff(radius_m) <= 0).any():
        axis["z.values"].refuse("must rise from root to tip; correct them")
    if (chord_m[:-1] <= 0).any() or chord_m[-1] < 0:
        shape["chord.values"].refuse("must be positive; correct them")
    twist_deg = angle * _curve(shape["twist"], fraction)
    if np.abs(twist_deg).max() > 90 or (not is_old and 0 < np.abs(twist_deg).max() < 0.8):
        shape["twist.values"].refuse(
            f"must be in {'radians' if is_old else 'degrees'}; convert them"
        )
    if axis["y"]:
        note_sweep(path, _curve(axis["y"], fraction), radius_m)
    pitch_axis = None
    if shape["pitch_axis"]:
        pitch_axis = _curve(shape["pitch_axis"], fraction)
    elif shape["section_offset_y"]:
        pitch_axis = _curve(shape["section_offset_y"], fraction) / np.maximum(chord_m, 1e-9)

    uses, known = _uses(shape), {each["name"].text(): each for each in file["airfoils"].items()}
    usual = usual_reynolds(chord_m, radius_m / radius_m[-1])
    airfoils, thicknesses = [], []
    for use in uses:
        if (entry := known.get(use.name.text())) is None:
            use.name.refuse(f"is {use.name.text()!r}, which is not under airfoils; add it there")
        wanted = reynolds or float(np.interp(use.fraction, fraction, usual))
        airfoils.append(_airfoil(entry, use.weights, wanted, angle))
        thicknesses.append((entry["rthick"] or entry["relative_thickness"]).number(np.nan))
    for entry in known.values():
        _ignore(
            entry,
            "(?!polar|coord).*" if entry["name"].text() in {a.name for a in airfoils} else ".*",
        )
    thickness = _curve(shape["rthick"], fraction) if shape["rthick"] else None
    mix = _mix(fraction, np.array([use.fraction for use in uses]), thickness, np.array(thicknesses))

    count = file["assembly.number_of_blades"]
    if count.number() not in range(1, 25):
        count.refuse("must be a whole number from 1 to 24")
    lean = -angle if "downwind" in _word(file["assembly.rotor_orientation"]) else angle
    drivetrain = file[
        "components.nacelle.drivetrain" if is_old else "components.drivetrain.outer_shape"
    ]
    height, density = file["assembly.hub_height"], file["environment.air_density"]
    stated_m = file["assembly.rotor_diameter"].number(0.0)
    if stated_m and abs(stated_m - 2 * radius_m[-1]) > 0.03 * stated_m:
        note(
            f"The rotor_diameter in {path.name}, {stated_m:g} m, is not used: its hub and blades "
            f"make {2 * radius_m[-1]:.4g} m."
        )
    prebend_m = _curve(axis["x"], fraction) if axis["x"] else 0 * fraction
    return Turbine(
        file["name"].text() if file["name"] else path.stem,
        Blade(radius_m, chord_m, twist_deg, prebend_m, mix, airfoils, pitch_axis),
        int(count.number()),
        float(radius_m[0]),
        float(radius_m[-1]),
        lean * file["components.hub.cone_angle"].number(0.0),
        lean * (drivetrain["uptilt"] or drivetrain["uptilt_angle"]).number(0.0),
        _positive(height) if height else None,
        _mass(blade),
        _control(file, is_old, float(radius_m[-1])),
        min_pitch=_min_pitch(file["control.min_pitch_table"]),
        density_kg_m3=_positive(density) if density else None,
        stiffness=windio_stiffness(blade),
    )


def _word(entry: Entry) -> str:
    return entry.text().lower() if entry else ""


def _positive(entry: Entry) -> float:
    if entry.number() <= 0:
        entry.refuse("must be positive; correct it")
    return entry.number()


def _table(entry: Entry, key: str = "values") -> tuple[FloatArray, FloatArray]:
    grid, values = entry["grid"].numbers(), entry[key].numbers()
    if len(grid) != len(values):
        entry[key].refuse(f"has {len(values)} numbers for a grid of {len(grid)}; make them agree")
    return grid, values


def _along_span(entry: Entry, grid: FloatArray) -> FloatArray:
    if (np.diff(grid) < 0).any() or abs(grid[0]) > 1e-3 or abs(grid[-1] - 1) > 1e-3:
        entry.refuse("must rise from 0 at the root to 1 at the tip; put it in order")
    return grid


def _curve(entry: Entry, fraction: FloatArray) -> FloatArray:
    grid, values = _table(entry)
    return np.interp(fraction, _along_span(entry["grid"], grid), values)


def _uses(shape: Entry) -> list[_Use]:
    if old := shape["airfoil_position"]:
        places, names = old["grid"].numbers(), old["labels"].items()
        if len(places) != len(names):
            old.refuse("needs a label for each place of its grid; make them agree")
        return [
            _Use(at, name, {}) for at, name in zip(_along_span(old, places), names, strict=True)
        ]
    uses = []
    for each in shape["airfoils"].items():
        kinds = (
            [kind.text() for kind in each["configuration"].items()] if each["configuration"] else []
        )
        weights = each["weight"].numbers() if each["weight"] else np.ones(len(kinds))
        if kinds and (len(kinds) != len(weights) or abs(weights.sum() - 1) > 1e-3):
            each["weight"].refuse("needs one for each configuration, adding up to 1")
        place = each["spanwise_position"].number()
        uses.append(_Use(place, each["name"], dict(zip(kinds, weights, strict=False))))
    _along_span(shape["airfoils"], np.array([use.fraction for use in uses]))
    return uses


def _mix(
    fraction: FloatArray, places: FloatArray, thickness: FloatArray | None, thicknesses: FloatArray
) -> FloatArray:
    """Between the two airfoils on either side: by thickness where that tells, else by place."""
    inner = np.clip(np.searchsorted(places, fraction, side="right") - 1, 0, len(places) - 2)
    share = (fraction - places[inner]) / np.maximum(np.diff(places)[inner], 1e-12)
    if thickness is not None:
        step = np.diff(thicknesses)[inner]
        np.divide(thickness - thicknesses[inner], step, out=share, where=np.abs(step) > 1e-3)
    return mix_between(np.clip(share, 0, 1) + inner, np.arange(len(places), dtype=float))


def _airfoil(entry: Entry, weights: dict[str, float], reynolds: float, angle: float) -> Airfoil:
    name, outline = entry["name"].text(), None
    if points := entry["coordinates"]:
        x, y = points["x"].numbers(), points["y"].numbers()
        if len(x) != len(y):
            points.refuse("has more of x or of y than of the other; make them agree")
        outline = checked_outline(
            np.column_stack([x, y]), f"{entry.path}: line {points.line}", name
        )
    if not entry["polars"]:
        return Airfoil(name, outline=outline)

    sets: dict[str, list[Entry]] = {}
    for each in entry["polars"].items():
        tables = each["re_sets"].items() if each["re_sets"] else [each]
        sets.setdefault(_word(each["configuration"]), []).extend(tables)
    for each in entry["polars"].items():
        _ignore(each)
    if not weights and len(sets) > 1:
        note(f"Of the configurations of {name}, the first is used, since the blade names none.")
    parts = []
    for kind in weights or list(sets)[:1]:
        if not (tables := sets.get(kind.lower(), [])):
            entry["polars"].refuse(f"has no configuration {kind!r}, which the blade uses; add it")
        polars = {_positive(each["re"]): _polar(each, angle, name) for each in reversed(tables)}
        parts.append(Airfoil(name, by_reynolds=dict(sorted(polars.items()))))

    def at(reynolds: float) -> Polar:
        shares = np.array(list(weights.values()) or [1.0])
        return blended([nearest_table(part, reynolds) for part in parts], shares)

    several = {each: at(each) for each in parts[0].by_reynolds if len(parts[0].by_reynolds) > 1}
    return Airfoil(name, at(reynolds), outline, nearest_table(parts[0], reynolds).reynolds, several)


def _polar(table: Entry, angle: float, name: str) -> Polar:
    _ignore(table)  # the moment, and the constants of dynamic stall
    lift, drag = (table[f"c{which}"] or table[f"c_{which}"] for which in "ld")
    (alpha, cl), (drag_alpha, cd) = _table(lift), _table(drag)
    if not np.array_equal(alpha, drag_alpha):
        for entry, grid in ((lift, alpha), (drag, drag_alpha)):
            if (np.diff(grid) <= 0).any():
                entry["grid"].refuse("must rise; put it in order")
        both = np.union1d(alpha, drag_alpha)
        alpha, cl, cd = both, np.interp(both, alpha, cl), np.interp(both, drag_alpha, cd)
    alpha_deg = angle * alpha
    alpha_deg = np.where(np.abs(np.abs(alpha_deg) - 180) < 0.2, 180 * np.sign(alpha), alpha_deg)
    places = [f"{table.keys}, angle {at + 1}" for at in range(len(alpha))]
    return checked_polar(
        Polar(alpha_deg, cl, cd), f"{table.path}: line {table.line}", places, f"the polar of {name}"
    )


def _mass(blade: Entry) -> Mass | None:
    if inertia := blade["structure.elastic_properties.inertia_matrix"]:
        grid, kg_m = _table(inertia, "mass")
    elif inertia := blade["elastic_properties_mb.six_x_six.inertia_matrix"]:
        grid = inertia["grid"].numbers()
        kg_m = np.array([row.numbers()[0] for row in inertia["values"].items()])
    else:
        return None
    _ignore(inertia)
    if len(grid) != len(kg_m) or kg_m.min() < 0:
        inertia.refuse("needs a mass of zero or more at each place of its grid")
    return Mass(_along_span(inertia["grid"], grid), kg_m)


def _min_pitch(table: Entry) -> PitchTable | None:
    if not table:
        return None
    wind_m_s, pitch_deg = table["wind_speed"].numbers(), table["min_pitch"].numbers()
    if len(wind_m_s) != len(pitch_deg):
        table.refuse(f"has {len(wind_m_s)} speeds and {len(pitch_deg)} pitches; give as many")
    if (np.diff(wind_m_s) < 0).any():
        table["wind_speed"].refuse("must rise; put the table in order")
    if np.abs(pitch_deg).max() >= 90:
        table["min_pitch"].refuse("must lie between -90 and 90 degrees; correct it")
    return PitchTable(wind_m_s, pitch_deg)


def _control(file: Entry, is_old: bool, tip_m: float) -> dict[str, float]:
    found = {}
    for name, (places, unit) in _CONTROL.items():
        if entries := [entry for keys in places.split() if (entry := file[keys])]:
            found[name] = entries[0].number() * (unit if is_old else 1)
    if least := file["control.min_pitch_limit"]:
        found["fine_pitch_deg"] = max(found["fine_pitch_deg"], least.number())
    for keys in ("control.max_allowable_blade_tip_speed", "control.supervisory.maxTS"):
        if most := file[keys]:
            found["max_rpm"] = min(found.get("max_rpm", np.inf), _RPM * _positive(most) / tip_m)
    return found
