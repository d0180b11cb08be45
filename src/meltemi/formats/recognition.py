"""Telling what kind of file was given, so that a refusal can name it."""

import re
from collections.abc import Iterable
from pathlib import Path

_AS_TABLE = "save its table as .xlsx or CSV"
_BINARY = {
    rb"\xd0\xcf\x11\xe0": f"an old or password-protected Office file, such as .xls; {_AS_TABLE}",
    rb"PK\x03\x04.{26}mimetypeapplication/vnd.oasis": f"an OpenDocument file; {_AS_TABLE}",
    rb"PK\x03\x04": "a zip archive; unpack it, or if it is a workbook, end its name in .xlsx",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf": "a compressed archive; unpack it",
    rb"%PDF-": f"a PDF document; {_AS_TABLE}",
    rb"CDF[\x01\x02\x05]|\x89HDF": f"a NetCDF or HDF5 file; {_AS_TABLE}",
    rb"MATLAB \d\.\d MAT": f"a MATLAB file; {_AS_TABLE}",
    rb"PAR1[\x00-\x1f]": f"a Parquet file; {_AS_TABLE}",
    rb"\x93NUMPY": f"a NumPy array; {_AS_TABLE}",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture; give its numbers as a table",
    rb"AC10\d\d\x00": "an AutoCAD drawing; export its points as CSV",
}
_BY_SUFFIX = {
    ".tab": "a WAsP wind climate",
    ".lib": "a WAsP generalised wind climate",
    ".gwc": "a WAsP generalised wind climate",
    **dict.fromkeys((".wrg", ".rsf"), "a WAsP resource grid"),
    ".htc": "a HAWC2 model",
    ".qpr": "a QBlade project",
    ".wpa": "a QBlade or XFLR5 project",
    ".xfl": "an XFLR5 project",
}
_BY_CONTENT = {
    r"<WindTurbineGenerator": "a WAsP turbine file",
    r"<Rvea\w+WindClimate": "a WAsP wind climate in XML",
    r"\A.*\n(\s*+[-\d.]++){3} *\n\s*+\d++\s++1\.0++(\s++[-\d.]++){1,2} *\n(\s*+[\d.]++){4}": (
        "a WAsP wind climate under another name than .tab"
    ),
    r"<BladedProject|^MSTART ": "a Bladed project",
    r"\A\s*<(\?xml|!doctype|html)": "an XML or HTML document",
    r"\AISO-10303-21": "a STEP model",
    r"\A.{72}S {0,6}0{0,6}1$": "an IGES model",
    r"\A\s*0\s+SECTION\s": "a DXF drawing",
    r"\Asolid\b.*\s+facet normal": "an STL surface",
    r"\Aversion https://git-lfs": "a Git LFS pointer to a file that was not fetched",
    r"^\s*\S+\s+(EDFile|AeroFile)\b": "an OpenFAST main file",
    r"^\s*\S+\s+NumAFfiles\b": "an AeroDyn input file",
    r"^\s*\S+\s+NumFoil\b": "an AeroDyn 13 or 14 input file",
    r"^\s*\S+\s+NumBlNds\b": "an AeroDyn blade",
    r"^\s*\S+\s+NumAlf\b": "an AeroDyn polar",
    r"^\s*\S+\s+NBlInpSt\b": "an ElastoDyn blade",
    r"^\s*\S+\s+TipRad\b": "an ElastoDyn input file",
    r"^\s*\S+\s+(kp_total|station_total)\b": "a BeamDyn file",
    r"^\s*\S+\s+(BLADEFILE|TURBINEFILE)\b": "a QBlade turbine or simulation",
    r"^\s*\S+\s+POLARNAME\b": "a QBlade polar",
    r"^\s*begin (new_htc_structure|aero)\b": "a HAWC2 model",
    r"^(floris_version|power_thrust_table):": "a FLORIS file",
    r"\A\s*\{\s*\"": "a JSON document",
}


def binary_kind(opening: bytes) -> str | None:
    """What a file is that begins so, with the remedy."""
    return next((kind for mark, kind in _BINARY.items() if re.match(mark, opening, re.S)), None)


def kind_of(path: Path, lines: Iterable[str] = ()) -> str | None:
    """The format that a file's name or first lines show, as in "a WAsP wind climate"."""
    text = "\n".join(line[:200] for line in lines)
    kinds = (kind for mark, kind in _BY_CONTENT.items() if re.search(mark, text, re.I | re.M))
    return next(kinds, _BY_SUFFIX.get(path.suffix.lower()))
