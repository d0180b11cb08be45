"""Whole rotors as OpenFAST, QBlade, HAWC2 and windIO hold them, and what is said of their files."""

import numpy as np
import pytest
import rotor_formats as formats
from rotor_formats import HUB_M, TIP_M, written

import meltemi
from meltemi.errors import InputError
from meltemi.formats.outline import load_outline
from meltemi.formats.polar import read_polar
from meltemi.geometry.airfoil import thickness_and_camber
from meltemi.notes import collecting_notes
from meltemi.studies.rotor.inputs import read_turbine
from meltemi.studies.rotor.settings import RotorSettings

BLADE = formats.stations()
SIZE = {"hub_radius_m": HUB_M, "tip_radius_m": TIP_M, "blades": formats.BLADES}


def turbine(path, **settings):
    return read_turbine(RotorSettings(turbine=str(path), **settings))


def solved(path, **settings):
    return meltemi.solve_rotor(path, 8, 45, **settings)


def says(notes, *words):
    return any(all(each in note for each in words) for note in notes)


def changed(files, name, old, new):
    assert old in files[name]
    return files | {name: files[name].replace(old, new)}


@pytest.mark.parametrize(("prebend_m", "cone_deg"), [(0, 0), (-0.8, 4)])
def test_one_rotor_gives_one_power_through_every_format(prebend_m, cone_deg, tmp_path):
    blade, cone = formats.stations(60, prebend_m), {"cone_deg": cone_deg}
    table = written(tmp_path / "table", formats.table(blade))
    expected = solved(table, polars=table.parent / "polars", **SIZE, **cone)
    assert 0.3 < expected["cp"] < 0.55
    cases = [
        (formats.openfast(blade, cone_deg), {}),
        (formats.hawc2(blade, cone_deg), {}),
        (formats.qblade(blade), cone),
        (formats.windio(prebend_m, cone_deg), {}),
        *[(formats.fast_7(blade), {})] * (prebend_m == 0),
    ]
    for at, (files, settings) in enumerate(cases):
        found = solved(written(tmp_path / str(at), files), **settings)
        assert found["power_w"] == pytest.approx(expected["power_w"], rel=1e-6), [*files]


@pytest.mark.parametrize(
    ("writer", "name"),
    [
        (formats.openfast, "turbine.fst"),
        (formats.hawc2, "htc/turbine.htc"),
        (formats.hawc2, "data/ae.dat"),
    ],
)
def test_a_model_brings_its_measures_and_density(writer, name, tmp_path):
    written(tmp_path, writer(BLADE, cone_deg=3, density=1.1))
    found = turbine(path := tmp_path / name)
    assert (found.hub_radius_m, found.tip_radius_m, found.blades) == pytest.approx((2, 14, 2))
    assert (found.cone_deg, found.tilt_deg) == (3, 5)
    assert found.hub_height_m == pytest.approx(30, abs=0.2)
    own, usual = solved(path), solved(path, density_kg_m3=1.225)
    assert own["power_w"] / usual["power_w"] == pytest.approx(1.1 / 1.225)
    assert says(usual["notes"], "1.225 kg/m³, not the 1.1") and says(own["notes"], "tilt of 5°")


def test_a_model_in_water_and_its_mass_and_switches(tmp_path):
    files = changed(formats.openfast(BLADE), "turbine.fst", "0 MHK", "1 MHK\n1025 WtrDens")
    files = changed(files, "elasto.dat", "-2 Over", "4.8 BlPitch(1)\n1 PreCone(2)\n-2 Over")
    files = changed(files, "aero/main.dat", "2 AFTabMod", "False TipLoss\n2 AFTabMod")
    settings = RotorSettings(turbine=str(written(tmp_path, files)))
    assert settings.density_kg_m3 == 1025 and settings.medium.is_liquid
    found = read_turbine(settings)
    assert found.blade_mass_kg == pytest.approx(25 * 12)
    assert says(found.notes, "TipLoss False", "BlPitch 4.8", "the other blades' PreCone")


def test_aerodyns_input_file_gives_the_order_and_the_columns(tmp_path):
    files = formats.openfast(BLADE)
    files["aero/main.ipt"] = files.pop("aero/main.dat").replace("2 InCol_Cl\n3", "3 InCol_Cl\n2")
    for name, which in (("b2", 0), ("b1", 1)):
        alpha, cl, cd = formats.polar(which)
        files[f"aero/foils/{name}.dat"] = formats.aerodyn_polar((1, (alpha, cd, cl)))
    written(tmp_path, files)
    for name in ("main.ipt", "blade.dat"):
        airfoils = turbine(tmp_path / "aero" / name, hub_radius_m=2).blade.airfoils
        assert [(each.name, each.polar.cl.max()) for each in airfoils] == [
            ("b2", 1.12),
            ("b1", 1.4),
        ]


def test_an_order_from_the_files_names_is_said(tmp_path):
    written(tmp_path, formats.openfast(BLADE))
    (tmp_path / "aero/main.dat").unlink()
    found = turbine(tmp_path / "aero/blade.dat", hub_radius_m=2, polars=f"{tmp_path}/aero/foils")
    assert says(found.notes, "the numbers in the files' names: b1, b2")


@pytest.mark.parametrize(
    ("mode", "reynolds", "used"), [(2, None, 2e6), (2, 2e5, 1e5), (1, None, 1e5), (1, 1e6, 2e6)]
)
def test_one_of_several_reynolds_numbers_is_used_and_all_are_kept(mode, reynolds, used, tmp_path):
    files = changed(formats.openfast(BLADE), "aero/main.dat", "2 AFTabMod", f"{mode} AFTabMod")
    found = turbine(written(tmp_path, files), reynolds=reynolds)
    thin = found.blade.airfoils[1]
    assert {at: each.cd.min() for at, each in thin.by_reynolds.items()} == {1e5: 0.03, 2e6: 0.008}
    assert thin.reynolds == used and thin.polar is thin.by_reynolds[used]
    assert says(found.notes, f"b1 at Re {used:.2g}")


def long_form():
    tables = (1e5, formats.polar(1, drag=4)), (2e6, formats.polar(1))
    return "Re alpha cl cd\n" + "".join(formats.rows([at] * 11, *each) for at, each in tables)


def stacked():
    tables = (0.1, formats.polar(1, drag=4)), (2, formats.polar(1))
    return "Foil\n2 Number of airfoil tables\n" + "".join(
        f"{at} Reynolds numbers in millions\n9 stall\n{formats.rows(*each)}EOT\n"
        for at, each in tables
    )


@pytest.mark.parametrize(
    "text", [formats.aerodyn_13_polar(1), formats.qblade_polar(1), long_form(), stacked()]
)
def test_every_layout_of_several_tables_gives_them_all(text, tmp_path):
    found = read_polar(written(tmp_path, {"foil.dat": text}))
    assert (found.reynolds, found.polar.cd.min(), found.notes) == (1e5, 0.03, [])
    assert np.allclose([*vars(found.by_reynolds[2e6]).values()], formats.polar(1))


@pytest.mark.parametrize(
    ("names", "words"),
    [
        (["naca4412.plr"], None),
        (["NACA4412_T1_Re1.000_M0.00_N9.0.txt"], "The polar of naca4412 is from"),
        (["naca4412_Re100000.csv", "naca4412_Re2000000.csv"], "naca4412 at Re 2e+06"),
        (["naca4412 rough.csv"], "Not used in the folder polars: naca4412 rough.csv"),
    ],
)
def test_a_polar_in_the_folder_is_used_or_named(names, words, tmp_path):
    files = changed(formats.table(BLADE), "blade.csv", "thin", "naca4412")
    text = files.pop("polars/thin.csv")
    path = written(tmp_path, files | {f"polars/{name}": text for name in names})
    found = turbine(path, polars=f"{tmp_path}/polars", **SIZE)
    assert (found.blade.airfoils[1].polar is None) == ("rough" in names[0])
    assert says(found.notes, words) if words else not says(found.notes, "naca4412")


def test_a_table_of_thicknesses_takes_a_pc_file(tmp_path):
    written(tmp_path, formats.hawc2(BLADE))
    text = "r,chord,twist,thickness_pct\n2,1,9,30\n8,1,3,20\n14,1,0,15\n"
    found = turbine(written(tmp_path, {"b.csv": text}), polars=f"{tmp_path}/data/pc.dat", **SIZE)
    assert np.allclose(found.blade.mix, [[0, 1], [2 / 3, 1 / 3], [1, 0]])


@pytest.mark.parametrize(
    ("writer", "name", "old", "new", "cause"),
    [
        (
            formats.openfast,
            "aero/main.dat",
            "b1.dat",
            "b9.dat",
            "line 8: .*b9.dat is not there",
        ),
        (formats.openfast, "elasto.dat", "14.0 Tip", "x Tip", "line 2: TipRad is 'x'"),
        (formats.openfast, "elasto.dat", "14.0 Tip", "12 Tip", "not between the hub and the tip"),
        (formats.qblade, "blade.bld", "HAWT", "VAWT", "vertical-axis"),
        (formats.qblade, "Polars/f0.plr", "CM CL CD CM", "CM", "CL and CD for each of the 2"),
        (formats.hawc2, "data/ae.dat", "\n12 ", "\n15 ", "ends at 15 m, but the c2_def"),
        (formats.hawc2, "data/pc.dat", "1 11 15", "1 10 15", "line 14.*is not a profile's number"),
        (formats.hawc2, "data/blade.inc", "exit", "continue_in_file data/blade.inc", "over 50"),
    ],
)
def test_a_bad_model_is_refused_with_its_cause(writer, name, old, new, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        turbine(written(tmp_path, changed(writer(BLADE), name, old, new)))


@pytest.mark.parametrize(
    ("name", "cause"),
    [("data/ae.dat", "holds no twist"), ("data/pc.dat", "pc file"), ("elasto.dat", "ElastoDyn")],
)
def test_a_part_of_a_model_is_named_as_such(name, cause, tmp_path):
    files = formats.hawc2(BLADE) | formats.openfast(BLADE)
    with pytest.raises(InputError, match=cause):
        turbine(written(tmp_path, {name: files[name]}))


@pytest.mark.parametrize(
    "control",
    [
        {"min_rotor_speed": 5, "rated_rotor_speed": 50, "max_rotor_speed": 60, "fine_pitch": 1},
        {"min_rotor_speed": 5, "max_rotor_speed": 50, "min_pitch_limit": 1},
        {"torque": {"VS_minspd": 5, "VS_maxspd": 50}, "pitch": {"min_pitch": 1, "max_pitch": 90}},
    ],
    ids=["2.1", "from the converter", "2.0"],
)
def test_each_windio_control_block_is_read(control, tmp_path):
    found = turbine(written(tmp_path, formats.windio(control=control)))
    assert found.control == {"min_rpm": 5, "max_rpm": 50, "fine_pitch_deg": 1}
    assert found.notes == []


def test_windio_keys_that_could_matter_are_named(tmp_path):
    more = {"control": {"pitch": {"ps_percent": 0.8}}, "environment": {"air_density": 1.1}}
    files = changed(formats.windio(**more), "turbine.yaml", "cone_angle", "precone")
    notes = solved(written(tmp_path, files))["notes"]
    assert says(notes, "components.hub.precone", "control.pitch.ps_percent")
    assert says(notes, "not the 1.1")


@pytest.mark.parametrize("name", ["nrel5mw", "iea15mw", "iea22mw"])
def test_a_reference_turbine_raises_no_alarm(name):
    assert turbine(name).notes == []


def test_remarks_are_no_header_and_a_dip_of_the_drag_is_mended(tmp_path):
    alpha, cl, cd = formats.polar(1)
    remarks = "! Gives Cl, Cd, and Cm over the angle\n! Cl and Cd are raw\n! (deg) (-) (-) (-)\n"
    text = remarks + formats.rows(alpha, cl, np.where(abs(alpha) == 180, -0.01, cd), 0 * cl)
    found = read_polar(written(tmp_path, {"foil.csv": text}))
    assert np.allclose(found.polar.cl, cl) and found.polar.cd[[0, -1]].tolist() == [0, 0]
    assert says(found.notes, "-0.01 near ±180°")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda alpha, cl, cd: (alpha, cl, cd / 100), "less than any airfoil's"),
        (lambda alpha, cl, cd: (alpha, 2 * cl, cd), "where 0.11 is usual"),
        (lambda alpha, cl, cd: (alpha, -cl, cd), "where 0.11 is usual"),
        (lambda alpha, cl, cd: (-alpha, -cl, cd), "upside down"),
        (lambda alpha, cl, cd: (alpha, cl, np.minimum(cd, 0.1)), "at 90°"),
        (lambda alpha, cl, cd: (alpha, cd, np.abs(cl + 0.3)), "swapped"),
    ],
)
def test_a_polar_that_no_airfoil_has_gets_a_note(change, words, tmp_path):
    path = written(tmp_path, {"foil.dat": formats.rows(*change(*formats.polar(1)))})
    assert says(read_polar(path).notes, words)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda z: z, None),
        (lambda z: 250 * z + 40j, None),
        (lambda z: z * np.exp(np.radians(-3) * 1j), "turned 3.1° nose up"),
        (lambda z: -z.conj(), "back to front"),
        (lambda z: z.conj(), "upside down"),
        (lambda z: z[: len(z) // 2], "open line"),
        (lambda z: z.round(4), "rounding"),
    ],
)
def test_an_odd_outline_gets_a_note_and_a_rounded_one_is_mended(change, words, tmp_path):
    points = change(load_outline("naca4412") @ [1, 1j])
    with collecting_notes() as notes:
        outline = load_outline(written(tmp_path, {"a.dat": formats.rows(points.real, points.imag)}))
    assert says(notes, words) if words else notes == []
    if words in (None, "rounding"):
        assert thickness_and_camber(outline)[0] == pytest.approx(0.12, abs=5e-4)


@pytest.mark.parametrize(("density", "unit"), [(0.0765, "lb/ft³"), (1225, "g/m³"), (1.94, "slug")])
def test_a_density_in_another_unit_gets_a_note(density, unit):
    assert says(meltemi.solve_rotor("nrel5mw", 8, 9, density_kg_m3=density)["notes"], unit)


def test_a_polar_without_its_drag_is_not_taken_for_an_outline(tmp_path):
    text = "alpha,cl\n" + formats.rows(*formats.polar(1)[:2], between=",")
    path = written(tmp_path, formats.table(BLADE) | {"polars/thin.csv": text})
    with pytest.raises(InputError, match=r"thin\.csv: has no column cd"):
        turbine(path, polars=f"{tmp_path}/polars", **SIZE)


@pytest.mark.parametrize(("unit", "chord_m"), [("(ft)", 1.4 * 0.3048), ("(deg)", 1.4)])
def test_aerodyns_line_of_units_is_followed_or_said_not_to_fit(unit, chord_m, tmp_path):
    files = changed(formats.openfast(BLADE), "aero/blade.dat", "(m) (-)", f"{unit} (-)")
    found = turbine(written(tmp_path, files))
    assert found.blade.chord_m[0] == pytest.approx(chord_m) and says(found.notes, "blade.dat")


@pytest.mark.parametrize(("mode", "drag"), [(1, 4), (3, 1)])
def test_a_flap_is_at_rest_unless_the_model_takes_first_tables(mode, drag, tmp_path):
    files, name = formats.openfast(BLADE), "aero/foils/b1.dat"
    files[name] = formats.aerodyn_polar((2, formats.polar(1, drag=4)), (2, formats.polar(1)))
    files[name] = files[name].replace("0 UserProp", "-10 UserProp", 1)
    files = changed(files, "aero/main.dat", "2 AFTabMod", f"{mode} AFTabMod")
    outer = turbine(written(tmp_path, files)).blade.airfoils[1].polar
    assert np.interp(0, outer.alpha_deg, outer.cd) == pytest.approx(formats.polar(1, drag)[2][4])


def test_aerodyns_driver_gives_the_rotors_measures(tmp_path):
    driver = (
        f'"aero/main.dat" AeroFile\n1.1 FldDens\n2 NumTurbines\nTrue BasicHAWTFormat(1)\n'
        f"4 NumBlades(1)\n{HUB_M} HubRad(1)\n40 HubHt(1)\n-6 ShftTilt(1)\n-4 Precone(1)\n"
    )
    with collecting_notes() as notes:
        found = turbine(written(tmp_path, {"case.dvr": driver} | formats.openfast(BLADE)))
    assert (found.blades, found.cone_deg, found.tilt_deg, found.hub_height_m) == (4, 4, 6, 40)
    assert (found.tip_radius_m, found.density_kg_m3) == pytest.approx((TIP_M, 1.1))
    assert says(notes, "Not used", "NRotors 2")


def test_a_hawc2_turn_that_is_not_read_is_named(tmp_path):
    files = formats.hawc2(BLADE, 4)
    files = changed(files, "htc/turbine.htc", "mbdy2_eulerang 4 0 0", "mbdy2_axisangle 1 0 0 4")
    assert says(solved(written(tmp_path, files))["notes"], "Not used", "mbdy2_axisangle")


def test_a_folder_of_polars_that_a_qblade_file_does_not_need_is_named(tmp_path):
    path, other = written(tmp_path, formats.qblade(BLADE)), tmp_path / "other"
    other.mkdir()
    assert says(turbine(path, polars=str(other)).notes, "The folder other is not used")


def test_an_outline_that_a_polar_names_and_that_is_missing_is_named(tmp_path):
    files = changed(formats.qblade(BLADE), "Polars/f0.plr", "foil FOILNAME", "lost.afl FOILNAME")
    assert says(turbine(written(tmp_path, files)).notes, "lost.afl", "is not there")
