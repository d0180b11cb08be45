"""HAWC2's aerodynamic layout (ae) and profile coefficients (pc), with the htc file that holds
their twist and the rotor's measures."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.formats.aerodyn import files_beside
from meltemi.formats.blade_table import BladeFile, BladeOptions, check_stations, note_sweep
from meltemi.formats.hawc2_tables import is_layout, mix_by_thickness, read_layout, read_profiles
from meltemi.formats.openfast import InputFile, read_input_file
from meltemi.formats.table import is_unordered, number, refuse_rows
from meltemi.notes import listed, note
from meltemi.rotor.turbine import Blade

_MOST_FILES = 50  # that continue_in_file may lead to
_OTHER_TURNS = "mbdy2_axisangle", "body2_axisangle", "mbdy2_eulerpar", "body2_eulerpar"
_SAME_PLACE = 0.005  # of the blade's length


@dataclass(frozen=True)
class _Command:
    """A line of an htc file; or a block, with the commands between its begin and its end."""

    file: InputFile
    line: int
    name: str
    values: list[str]
    inner: list["_Command"] = field(default_factory=list)

    def all(self, *names: str) -> list["_Command"]:
        return [each for each in self.inner if each.name in names]

    def one(self, *names: str) -> "_Command":
        if not (found := self.all(*names)):
            self.refuse(f"has no {names[0]}; add it")
        return found[0]

    def word(self, at: int = 0) -> str:
        if at >= len(self.values):
            self.refuse("has too few values; complete it")
        return self.values[at]

    def number(self, at: int = 0) -> float:
        if (value := number(self.word(at))) is None:
            self.refuse(f"has {self.word(at)[:20]!r}, which is not a number; correct it")
        return value

    def path(self) -> Path:
        """Paths count from the folder that HAWC2 runs in, which is the htc file's or one above."""
        return self.file.existing((self.line, self.word()), *self.file.path.absolute().parents[1:4])

    def refuse(self, complaint: str) -> NoReturn:
        raise InputError(f"{self.file.path}: line {self.line}: {self.name} {complaint}")


def is_hawc2(file: InputFile) -> bool:
    return is_layout(file.lines) or _is_htc(file)


def htc_density(file: InputFile) -> float | None:
    return _density(_model(file))


def read_hawc2(file: InputFile, options: BladeOptions) -> BladeFile:
    if options.airfoils:
        raise InputError(f"{file.path}: has its own polars; leave out the list of airfoils")
    model = _model(file)
    aero, structure = model.one("aero"), model.one("new_htc_structure")
    sets = aero.all("ae_sets")
    path = aero.one("ae_filename").path() if _is_htc(file) else file.path
    lines, layout = read_layout(path, sets[0].number() if sets else 1)
    if sets and len({*sets[0].values}) > 1:
        note("The blades have different ae sets; all take the first blade's.")

    body = aero.one("link").word(2)
    axis = _axis(structure, body)
    along_m = np.r_[0, np.cumsum(np.linalg.norm(np.diff(axis[:, :3], axis=0), axis=1))]
    refuse_rows(path, lines, is_unordered(layout[0]), "the radius is not above the last")
    if not abs(layout[0, -1] - along_m[-1]) < 0.02 * along_m[-1]:
        raise InputError(
            f"{path}: line {lines[-1]}: ends at {layout[0, -1]:g} m, but the c2_def of {body} is "
            f"{along_m[-1]:.4g} m long; make them agree"
        )
    # The layout's radius is the length along the curved axis, whose own points carry the twist.
    own_m = layout[0] * along_m[-1] / layout[0, -1]
    is_apart = np.abs(along_m[:, None] - own_m).min(axis=1) > _SAME_PLACE * along_m[-1]
    places_m = np.union1d(own_m, along_m[is_apart & (along_m > own_m[0])])
    rows = np.clip(np.searchsorted(own_m, places_m), 0, len(own_m) - 1)
    lines = [lines[row] for row in rows]
    chord_m, percent = (np.interp(places_m, own_m, each) for each in layout[1:3])
    sweep_m, prebend_m, span_m, turn_deg = (np.interp(places_m, along_m, each) for each in axis.T)

    joints = _joints(structure, body)
    own_hub_m = float(np.ptp(_axis(structure, _parent(joints[0]))[:, 2])) if joints[1:] else None
    hub_m = own_hub_m if options.hub_radius_m is None else options.hub_radius_m
    if hub_m is None:
        structure.refuse(f"joins {body} to no hub; give --hub-radius (rotor.hub_radius_m)")
    check_stations(path, lines, hub_m + span_m, chord_m, -turn_deg)
    note_sweep(path, sweep_m[-1:], span_m)
    profiles = read_profiles(options.polars or aero.one("pc_filename").path())
    mix, airfoils = mix_by_thickness(path, lines, percent, layout[3, rows], profiles)
    blade = Blade(hub_m + span_m, chord_m, 0 - turn_deg, prebend_m, mix, airfoils)
    return BladeFile(path, blade, lines, own_hub_m, given=_measures(model, joints))


def _is_htc(file: InputFile) -> bool:
    words = (text.lower().replace(";", " ").split()[:2] for _, text in file.lines)
    return file.path.suffix.lower() == ".htc" or ["begin", "aero"] in words


def _model(file: InputFile) -> _Command:
    """Parses an htc file; or, given an ae file, the htc file near it that names it."""
    if _is_htc(file):
        return _parsed(file)
    folder = file.path.absolute().parent
    for near in (folder, folder / "htc", folder.parent / "htc", folder.parent):
        for htc in files_beside(near / file.path.name, ".htc"):
            try:
                named = (model := _parsed(htc)).one("aero").one("ae_filename").path()
            except InputError:
                continue
            if named.samefile(file.path):
                note(f"The twist and the rotor's measures are from {htc.path.name}.")
                return model
    raise InputError(
        f"{file.path}: is HAWC2's ae file, which holds no twist, and no htc file near it names it; "
        "give the htc file as the turbine"
    )


def _parsed(file: InputFile) -> _Command:
    opened, count = [_Command(file, 1, "the model", [])], 0
    pending = [(file, line) for line in reversed(file.lines)]
    while pending:
        source, (place, text) = pending.pop()
        name, *values = text.partition(";")[0].split() or [""]
        command = _Command(source, place, name.lower(), values)
        if command.name == "exit":
            pending = [each for each in pending if each[0] is not source]
        elif command.name == "continue_in_file":
            if (count := count + 1) > _MOST_FILES:
                command.refuse(f"leads through over {_MOST_FILES} files; does one name itself?")
            folders = file.path.absolute().parents[:4]
            further = read_input_file(source.existing((place, command.word()), *folders))
            pending += [(further, line) for line in reversed(further.lines)]
        elif command.name == "begin":
            opened[-1].inner.append(block := _Command(source, place, command.word().lower(), []))
            opened.append(block)
        elif command.name == "end":
            if len(opened) == 1:
                command.refuse("closes no block; remove it")
            opened.pop()
        elif name:
            opened[-1].inner.append(command)
    return opened[0]


def _axis(structure: _Command, name: str) -> FloatArray:
    """A body's half-chord line: x, y, z and the turn about z, at each of its points."""
    bodies = {each.one("name").word().lower(): each for each in structure.all("main_body")}
    body = bodies.get(name.lower())
    if body and (copied := body.all("copy_main_body")):
        body = bodies.get(copied[0].word().lower())
    if body is None:
        structure.refuse(f"has no main_body for {name}; add it")
    line = body.one("c2_def")
    points = np.array([[each.number(at) for at in (1, 2, 3, 4)] for each in line.all("sec")])
    if len(points) < 2 or (np.diff(points[:, 2]) <= 0).any():
        line.refuse("needs two points or more, with z rising; correct it")
    return points


def _parent(joint: _Command) -> str:
    return joint.one("mbdy1", "body1").word()


def _joints(structure: _Command, body: str) -> list[_Command]:
    """The orientations from the blade down: on its hub, the hub's on the shaft, and so on."""
    relative = [each for block in structure.all("orientation") for each in block.all("relative")]
    by_body, joints = {each.one("mbdy2", "body2").word().lower(): each for each in relative}, []
    while joint := by_body.pop(body.lower(), None):
        joints.append(joint)
        body = _parent(joint)
    return joints


def _turn_deg(joints: list[_Command], axis: int) -> float:
    """The joints' turn about one axis, less right angles, which only change the bodies' frames."""
    turns = [each for joint in joints for each in joint.all("mbdy2_eulerang", "body2_eulerang")]
    return round((sum(each.number(axis) for each in turns) + 45) % 90 - 45, 9)


def _density(model: _Command) -> float | None:
    stated = [each for wind in model.all("wind") for each in wind.all("density")]
    if stated and stated[0].number() <= 0:
        stated[0].refuse("must be positive; correct it")
    return stated[0].number() if stated else None


def _measures(model: _Command, joints: list[_Command]) -> dict[str, float | None]:
    if (blades := model.one("aero").one("nblades")).number() not in range(1, 25):
        blades.refuse("must be a whole number from 1 to 24")
    if others := [each.name for joint in joints for each in joint.all(*_OTHER_TURNS)]:
        note(f"Cone and tilt are read from Euler angles alone. Not used: {listed(others)}.")
    cone_deg, tilt_deg = _turn_deg(joints[:2], 0), _turn_deg(joints[2:], 0)
    centres = [each for wind in model.all("wind") for each in wind.all("center_pos0")]
    height_m = max(-centres[0].number(2), 0) if centres else 0
    pitch_deg = -_turn_deg(joints[:1], 2)
    note(
        f"The model is read as a rigid rotor, with {cone_deg:g}° of cone and {tilt_deg:g}° of tilt"
        + (f", and its hub at the wind's centre, {height_m:g} m up" if height_m else "")
        + f". Its wind, controller{f', pitch of {pitch_deg:g}°' if pitch_deg else ''} and "
        "aerodynamic switches are not used."
    )
    return {
        "blades": int(blades.number()),
        "cone_deg": cone_deg,
        "tilt_deg": tilt_deg,
        "hub_height_m": height_m or None,
        "density_kg_m3": _density(model),
    }
