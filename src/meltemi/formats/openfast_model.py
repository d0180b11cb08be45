"""A whole OpenFAST or FAST model, from its main file or its AeroDyn input file."""

from dataclasses import replace
from math import radians, sin
from typing import Any

from meltemi.errors import InputError
from meltemi.formats.aerodyn import files_beside, read_aerodyn_13, read_aerodyn_15
from meltemi.formats.blade_table import BladeFile, BladeOptions
from meltemi.formats.mass import read_mass
from meltemi.formats.openfast import InputFile, is_file, keyword, located, read_input_file
from meltemi.formats.stiffness import elastodyn_stiffness
from meltemi.formats.table import number
from meltemi.notes import note

_AERO_FILE, _IS_AERODYN = "AeroFile|ADFile", "NumAFfiles|NumFoil"
# Switches, and the values at which they ask for nothing that the BEM here does otherwise.
_PLAIN = {
    "WakeMod|Wake_Mod": "1 2",
    "TipLoss": "true t",
    "HubLoss": "true t",
    "TanInd": "true t",
    "AIDrag": "true t",
    "TIDrag": "true t",
    "TwrPotent": "0 false",
    "TwrShadow": "0 false",
    "TwrShad": "0",
    "TLModel": "prandtl prand",
    "HLModel": "prandtl prand",
    "IndModel": "swirl",
    "BlPitch": "0",
    "NacYaw": "0",
    "TipMass": "0",
    "BldPitch": "0",
    "NRotors|NumTurbines": "1",
}


def is_model(file: InputFile) -> bool:
    return keyword(file.lines, f"{_AERO_FILE}|{_IS_AERODYN}") is not None


def read_model(file: InputFile, options: BladeOptions) -> BladeFile:
    main, aerodyn = _main_and_aerodyn(file)
    structure = _structure(main)
    if main and main is not file:
        note(f"The rotor's measures are from {main.path.name}, which leads to {file.path.name}.")
    _note_unused(main, structure, aerodyn)
    given = _measures(structure) if structure else {}
    hub_m, tip_m = given.pop("hub_radius_m", None), given.pop("tip_radius_m", None)
    if keyword(aerodyn.lines, "NumFoil"):
        found = read_aerodyn_13(aerodyn, options, *([main.path.parent] if main else []))
    else:
        if (blade := aerodyn.file("ADBlFile1?")) is None:
            raise InputError(f"{aerodyn.path}: names no blade; add the line ADBlFile(1)")
        if options.hub_radius_m not in (None, hub_m):
            tip_m = None  # the blade keeps its length
        own = options if options.hub_radius_m is not None else replace(options, hub_radius_m=hub_m)
        found = read_aerodyn_15(read_input_file(blade), own, aerodyn)
    given |= {"density_kg_m3": _density(main, aerodyn)}
    hub_m = found.hub_radius_m if hub_m is None else hub_m
    return replace(found, hub_radius_m=hub_m, tip_radius_m=tip_m or found.tip_radius_m, given=given)


def model_density(file: InputFile) -> float | None:
    return _density(*_main_and_aerodyn(file))


def _main_and_aerodyn(file: InputFile) -> tuple[InputFile | None, InputFile]:
    if path := file.file(_AERO_FILE):
        if not keyword((aerodyn := read_input_file(path)).lines, _IS_AERODYN):
            raise InputError(f"{path}: is no AeroDyn input file, for it lists no airfoils")
        return file, aerodyn
    mains = [
        each
        for each in files_beside(file.path, ".fst")
        if located(each.path.parent, each.word(_AERO_FILE) or "") == file.path
    ]
    is_one_turbine = len({each.word("EDFile") or each.path for each in mains}) == 1
    return mains[0] if is_one_turbine else None, file


def _structure(main: InputFile | None) -> InputFile | None:
    """ElastoDyn's file; FAST 7 and AeroDyn's driver have its content in the main one."""
    if main and (path := main.file("EDFile")):
        return read_input_file(path)
    return main if main and keyword(main.lines, "TipRad|BasicHAWTFormat") else None


def _measures(file: InputFile) -> dict[str, Any]:
    """ElastoDyn's cone is positive downwind, and its tilt with the downwind end up."""
    if (file.word("BasicHAWTFormat") or "true").lower() not in ("true", "t"):
        note(f"Not used in {file.path.name}: the geometry, since BasicHAWTFormat is not True.")
        return {}
    blades, tilt_deg = file.number("NumBl|NumBlades", 1, 24), file.number("ShftTilt", -30, 30) or 0
    if blades and blades % 1:
        raise InputError(f"{file.path}: NumBl is {blades:g}; give a whole number")
    given: dict[str, Any] = {
        "blades": blades and int(blades),
        "hub_radius_m": file.number("HubRad", 0, 1e3),
        "tip_radius_m": file.number("TipRad", 0, 1e3),
        "cone_deg": 0 - (file.number("PreCone1?", -30, 30) or 0.0),
        "tilt_deg": 0.0 - tilt_deg,
    }
    if keyword(file.lines, "BasicHAWTFormat"):
        given["hub_height_m"] = max(file.number("HubHt", -1e3, 1e3) or 0, 0) or None
    elif (tower_m := file.number("TowerHt", -1e3, 1e3)) is not None:
        shaft_m, overhang_m = (
            file.number(name, -1e3, 1e3) or 0 for name in ("Twr2Shft", "OverHang")
        )
        height_m = tower_m + shaft_m + overhang_m * sin(radians(tilt_deg))
        if height_m > (given["tip_radius_m"] or 0):
            given["hub_height_m"] = height_m
        else:
            note(f"The hub's height in {file.path.name}, {height_m:.4g} m, is too low to be used.")
    if (named := file.word("BldFile1?")) and is_file(path := located(file.path.parent, named)):
        given |= {"mass": read_mass(path), "stiffness": elastodyn_stiffness(path)}
    elif named:
        note(f"{path.name}, which {file.path.name} names, is not there, so no mass is read.")
    return given


def _density(main: InputFile | None, aerodyn: InputFile) -> float | None:
    own = aerodyn.number("AirDens|FluidDens|Rho", 1e-6, 1e5)
    if own or main is None:
        return own
    in_water = (main.word("MHK") or "0").lower() not in ("0", "false", "f")
    return main.number("WtrDens" if in_water else "AirDens|FldDens", 1e-6, 1e5)


def _note_unused(main: InputFile | None, structure: InputFile | None, aerodyn: InputFile) -> None:
    unused = []
    for file in filter(None, (main, structure, aerodyn)):
        for name, plain in _PLAIN.items():
            word = file.word(name)
            value = word if word is None or number(word) is None else f"{number(word):g}"
            if value is not None and value.lower() not in plain.split():
                unused.append(f"{name.partition('|')[0]} {word}")
        count = int(number((structure or file).word("NumBl") or "") or 3)
        for name in ("ADBlFile", "PreCone", "BldFile"):
            words = [file.word(rf"{name}\(?{at}\)?") for at in range(1, min(count, 3) + 1)]
            values = {each if number(each) is None else number(each) for each in words if each}
            if len(values) > 1:
                unused.append(f"the other blades' {name}")
    for switch, name in (("CompServo", "ServoFile"), ("CompInflow", "InflowFile")):
        if main and main.word(switch) not in (None, "0"):
            unused.append(name)
    if main and main.word("CompElast") == "2":
        unused.append("BDBldFile")
    if unused:
        note(
            "The model is read as a rigid rotor, in the wind and under the control that the "
            f"settings give. Not used: {', '.join(dict.fromkeys(unused))}."
        )
