"""Every hand-written parser, with sound files for it. The property tests and `make fuzz` damage
each file in turn. To add a parser, add a line: a function of the first file's path, and files.
"""

import io
from zipfile import ZipFile

import rotor_formats as formats
import site_formats

from meltemi.files import SHIPPED
from meltemi.formats import farm_tables
from meltemi.formats.mass import read_mass
from meltemi.formats.operation_tables import (
    read_efficiency,
    read_generator,
    read_pitch_schedule,
    read_site,
)
from meltemi.formats.outline import load_outline
from meltemi.formats.polar import read_polar
from meltemi.formats.profile import read_profile
from meltemi.formats.stiffness import elastodyn_stiffness
from meltemi.formats.table import read_table
from meltemi.studies.rotor.inputs import read_turbine
from meltemi.studies.rotor.settings import RotorSettings
from meltemi.studies.settings import load_settings, rotor_from_options


def turbine(path):
    return read_turbine(rotor_from_options({"TURBINE": ("turbine", str(path))}))


def blade(path):
    polars = str(path.parent / "polars")
    return read_turbine(
        RotorSettings(turbine=str(path), polars=polars, hub_radius_m=2, tip_radius_m=14)
    )


def points(path):
    return read_table(path, {"x_m": ["x"], "r_m": ["r"]})


def sheet(path):
    """Of a sheet's XML, since a damaged archive never gets as far as that."""
    import openpyxl

    if not _EMPTY_BOOK.getvalue():
        openpyxl.Workbook().save(_EMPTY_BOOK)
    with ZipFile(_EMPTY_BOOK) as empty, ZipFile(book := path.with_suffix(".xlsx"), "w") as archive:
        for name in empty.namelist():
            archive.writestr(name, path.read_bytes() if "sheet1" in name else empty.read(name))
    return points(book)


_EMPTY_BOOK, _BLADE = io.BytesIO(), formats.stations(5)
_SHEET = (
    '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>'
    '<row r="1"><c r="A1"><v>1.5</v></c><c r="B1"><f>A1</f><v>2</v></c></row>'
    "</sheetData></worksheet>"
)
_OUTLINE = "foil\n1 0\n0.5 0.06\n0.1 0.04\n0 0\n0.1 -0.03\n0.5 -0.03\n1 0\n"
_POLARS = "Re,alpha,cl,cd\n1e5,-5,-.4,.01\n1e5,9,1,.02\n2e5,-5,-.4,.01\n2e5,9,1.1,.02\n"
_STACKED = "2 Number of airfoil tables\n" + "1 Re in millions\n-5 -.4 .01\n9 1 .02\nEOT\n" * 2
_CONTROL = {"torque": {"VS_minspd": 5}, "min_pitch_table": {"wind_speed": [3], "min_pitch": [1]}}
_ELASTODYN = "2 NBlInpSt\n1 AdjFlSt\nBlFract FlpStff\n(-) (Nm^2)\n0 4e6\n1 1e5\n"
_SETTINGS = "shroud:\n  mesh: fine\n  search: {seed: 5}\nblade: {tip_speed_ratios: [4]}\n"

PARSERS = {
    "table": (
        points,
        {"a.csv": "Duct (mm)\nx;r (in);unit\n-;-;-\n1,5;2;cm\n# r in ft\n3 m;4;mm\n"},
    ),
    "sheet": (sheet, {"a.xml": _SHEET}),
    "profile": (read_profile, {"a.csv": (SHIPPED / "cases/brimmed.csv").read_text()}),
    "outline": (load_outline, {"a.dat": _OUTLINE}),
    "polars": (read_polar, {"a.csv": _POLARS}),
    "stacked polars": (read_polar, {"a.dat": _STACKED}),
    "mass": (read_mass, {"a.csv": "span_fraction,mass_kg_m\n0,700\n0.5,200\n1,10\n"}),
    "site": (lambda path: read_site(path, []), {"a.csv": "wind_m_s,hours\n4,4000\n8,3000\n"}),
    "generator": (read_generator, {"a.csv": "rpm,torque_nm\n0,0\n300,40\n"}),
    "pitch schedule": (read_pitch_schedule, {"a.csv": "wind_m_s,pitch_deg\n3,2\n8,0\n"}),
    "efficiency": (read_efficiency, {"a.csv": "shaft_power_w,efficiency\n0,0.5\n900,0.9\n"}),
    # A stiffness that cannot be used is None, and no error.
    "stiffness": (lambda path: [elastodyn_stiffness(path)], {"a.dat": _ELASTODYN}),
    "blade table": (blade, formats.table(_BLADE)),
    "OpenFAST": (turbine, formats.openfast(_BLADE)),
    "FAST 7": (turbine, formats.fast_7(_BLADE)),
    "QBlade": (turbine, formats.qblade(_BLADE)),
    "HAWC2": (turbine, formats.hawc2(_BLADE)),
    "windIO": (turbine, formats.windio(control=_CONTROL)),
    "layout": (farm_tables.read_layout, {"a.csv": "turbine,x_m,y_m\nA,0,0\nB,400,10\n"}),
    "curves": (farm_tables.read_curves, {"a.csv": "wind,power_kW,ct\n4,60,0.8\n12,1900,0.7\n"}),
    **site_formats.PARSERS,
    "settings": (load_settings, {"a.yaml": _SETTINGS}),
}
