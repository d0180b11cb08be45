"""Airfoils, blades and turbines as people have them, and as they get them wrong."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest

from meltemi.errors import InputError
from meltemi.formats.aerodyn import write_aerodyn_blade
from meltemi.formats.mass import read_mass
from meltemi.formats.polar import read_polar
from meltemi.formats.reference import reference_turbine
from meltemi.formats.windio import read_windio
from meltemi.studies.rotor.inputs import turbine_of
from meltemi.studies.rotor.settings import RotorSettings
from meltemi.studies.rotor.single import airfoil_record

POLAR = "alpha,cl,cd\n-8,-0.5,0.02\n0,0.3,0.008\n8,1.1,0.012\n14,1.4,0.05\n"
TABLE = "r_m,chord_m,twist_deg,airfoil\n1,0.6,20,a\n4,0.5,8,a\n7,0.4,3,a\n10,0.2,0,a\n"


def saved(folder, text, name="polar.csv"):
    (folder / name).write_text(text)
    return folder / name


def turbine_from(folder, table=TABLE, **settings):
    (folder / "polars").mkdir(exist_ok=True)
    saved(folder / "polars", POLAR, "a.csv")
    given = {"polars": str(folder / "polars"), "hub_radius_m": 1, "tip_radius_m": 10} | settings
    return turbine_of(RotorSettings(turbine=str(saved(folder, table, "blade.csv")), **given))


def test_every_file_of_the_collection_is_read_as_expected(shared_data):
    folder = shared_data / "airfoil-files"
    rows = list(csv.DictReader((folder / "expected.csv").read_text().splitlines()))
    assert len(rows) >= 19
    allowed = {"points": 0, "max_thickness": 0.001, "x_max_thickness": 0.03, "max_camber": 0.001}
    for row in rows:
        found = airfoil_record(folder / row["file"])
        if row["kind"] == "polar":
            assert found["rows"] == int(row["rows"]), row
            assert found["cl"][found["alpha_deg"].index(4)] == float(row["cl_at_4deg"]), row
        else:
            for key, error in allowed.items():
                assert found[key] == pytest.approx(float(row[key]), abs=error), (row, key)


@pytest.mark.parametrize(
    "text",
    [
        "alpha,cl,cd\n0,0.3,0.008\n8,1.1,0.012\n14,1.4,0.05\n-8,-0.5,0.02\n0,0.3,0.008\n",
        "Cd;AoA (deg);Cl\n0,02;-8;-0,5\n0,008;0;0,3\n0,012;8;1,1\n0,05;14;1,4\n",
        "-8 -0.5 0.02 0\n0 0.3 0.008 0\n8 1.1 0.012 0\n14 1.4 0.05 0\n",
        "alpha_rad,cl,cd\n-.139626,-0.5,0.02\n0,0.3,0.008\n.139626,1.1,0.012\n.244346,1.4,0.05\n",
    ],
)
def test_a_polar_is_the_same_however_it_is_listed(text, tmp_path):
    polar = read_polar(saved(tmp_path, text)).polar
    assert polar.alpha_deg == pytest.approx([-8, 0, 8, 14], abs=1e-4)
    assert polar.cl == pytest.approx([-0.5, 0.3, 1.1, 1.4])
    assert polar.cd == pytest.approx([0.02, 0.008, 0.012, 0.05])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("alpha,cl,cd\n4,0.8,0.01\n", "line 2: the polar has only one angle"),
        (POLAR + "8,0.7,0.012\n", "line 6: the angle 8° has other values at line 4"),
        ("alpha,cl,cd\n-0.14,-0.5,0.02\n0,0.3,0.008\n0.24,1.4,0.05\n", "line 2: .* like radians"),
        (POLAR.replace("alpha,cl,cd", "alpha,cd,cl"), "line 2: the drag is negative"),
        (POLAR.replace("1.1", "#N/A"), "line 4: cl is '#N/A'"),
        ("5 NumAlf\n0 0.3 0.01\n8 1.1 0.01\n", "line 1: NumAlf is 5, but 2 rows"),
    ],
)
def test_a_bad_polar_is_refused_with_its_file_line_and_cause(text, cause, tmp_path):
    with pytest.raises(InputError, match=f"polar.csv: {cause}"):
        read_polar(saved(tmp_path, text))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("7,0.4", "3,0.4", "line 4: the radius is not above the last"),
        ("7,0.4", "7,-0.4", "line 4: the chord is not positive"),
        ("3,a", "3,zz9", "line 4: the airfoil 'zz9' is not known"),
        ("10,0.2", "12,0.2", "line 5: the station is not between the hub and the tip"),
        ("1,0.6", "1,600", "line 2: the chord is longer than the blade"),
        ("4,0.5,8,a\n7,0.4,3,a\n10,", "2,", "line 3: the last station, at 2 m, is far from"),
    ],
)
def test_a_bad_blade_is_refused_with_its_file_line_and_cause(old, new, cause, tmp_path):
    with pytest.raises(InputError, match=f"blade.csv: {cause}"):
        turbine_from(tmp_path, TABLE.replace(old, new))


def test_a_short_polar_is_extended_and_a_missing_one_estimated_and_both_are_said(tmp_path):
    turbine = turbine_from(tmp_path, TABLE.replace("0,a\n", "0,NACA0012\n"), blades=3)
    estimated, given = (airfoil.polar for airfoil in turbine.blade.airfoils)
    assert given.alpha_deg[[0, -1]].tolist() == estimated.alpha_deg[[0, -1]].tolist() == [-180, 180]
    assert np.interp([-8, 8, 14], given.alpha_deg, given.cl) == pytest.approx([-0.5, 1.1, 1.4])
    assert np.interp(4, estimated.alpha_deg, estimated.cl) == pytest.approx(0.44, abs=0.03)
    assert "The polar of a is extended below -8° and above 14°." in turbine.notes
    assert any("NACA0012 has no polar; it takes NeuralFoil's" in note for note in turbine.notes)


def test_a_blade_written_for_aerodyn_is_read_back(tmp_path):
    blade = turbine_from(tmp_path, TABLE.replace(",a\n", ",naca4412\n")).blade
    write_aerodyn_blade(path := tmp_path / "out" / "blade.dat", blade)
    settings = RotorSettings(turbine=str(path), polars=f"{path.parent}/Airfoils", hub_radius_m=1)
    again = turbine_of(settings).blade
    for name in ("radius_m", "chord_m", "twist_deg"):
        assert getattr(again, name) == pytest.approx(getattr(blade, name))
    assert again.airfoils[0].polar.cl == pytest.approx(blade.airfoils[0].polar.cl, abs=1e-7)
    assert again.airfoils[0].outline == pytest.approx(blade.airfoils[0].outline, abs=5e-4)


def test_an_outline_written_for_aerodyn_runs_along_its_lower_side_first(tmp_path):
    blade = turbine_from(tmp_path, TABLE.replace(",a\n", ",naca0012\n")).blade
    write_aerodyn_blade(tmp_path / "out" / "blade.dat", blade)
    x, y = np.loadtxt(tmp_path / "out/Airfoils/naca0012_coords.txt", skiprows=2).T
    nose = np.argmin(x)
    first, second = np.interp(0.3, x[nose::-1], y[nose::-1]), np.interp(0.3, x[nose:], y[nose:])
    assert second - first == pytest.approx(0.12, abs=1e-3)


def test_the_order_of_aerodyns_airfoils_is_never_a_silent_guess(shared_data, tmp_path):
    shutil.copytree(shared_data / "nrel5mw/aerodyn15", folder := tmp_path / "turbine")
    blade = str(next(folder.glob("*blade.dat")))
    settings = RotorSettings(turbine=blade, polars=str(folder / "Airfoils"), hub_radius_m=1.5)
    turbine = turbine_of(settings)
    assert len(turbine.blade.radius_m) == 19  # a twentieth row follows the table
    order = "Cylinder1, Cylinder2, DU40_A17, DU35_A17, DU30_A17, DU25_A17, DU21_A17, NACA64_A17"
    assert ", ".join(airfoil.name for airfoil in turbine.blade.airfoils) == order
    assert order in turbine.notes[0]
    (folder / "Airfoils/DU30_A17.dat").unlink()
    with pytest.raises(InputError, match=r"BlAFID goes to 8, and .* has 7 polars"):
        turbine_of(settings)


def test_an_elastodyn_blade_weighs_what_its_table_and_factor_say(shared_data):
    mass = read_mass(shared_data / "nrel5mw/NRELOffshrBsline5MW_Blade.dat")
    assert 61.5 * np.trapezoid(mass.kg_m, mass.span_fraction) == pytest.approx(17609, abs=1)


def test_the_iea_15mw_has_its_published_measures():
    """Of NREL/TP-5000-75698."""
    turbine = read_windio(reference_turbine("iea15mw"))
    assert (turbine.blades, turbine.hub_height_m) == (3, 150)
    assert (turbine.cone_deg, turbine.tilt_deg) == pytest.approx((4, 6), abs=0.01)
    assert turbine.tip_radius_m - turbine.hub_radius_m == pytest.approx(117)
    assert turbine.blade.chord_m.max() == pytest.approx(5.77, abs=0.01)
    assert turbine.blade.prebend_m[-1] == pytest.approx(-4)
    assert turbine.blade_mass_kg == pytest.approx(65250, rel=0.05)


def test_the_two_versions_of_windio_give_one_turbine(tmp_path):
    def curve(*values):
        return f"{{grid: [0, 1], values: {list(map(float, values))}}}"

    def polar(lift, drag, half_turn):
        grid = f"grid: [{-half_turn}, 0, {half_turn}]"
        return (
            f"re: 1e6, {lift}: {{{grid}, values: [0, 1, 0]}}, {drag}: {{{grid}, values: [1, 0, 1]}}"
        )

    axis, chord = f"reference_axis: {{z: {curve(0, 20)}}}", f"chord: {curve(2, 1)}"
    uses = "[{name: a, spanwise_position: 0}, {name: a, spanwise_position: 1}]"
    new = f"""
assembly: {{number_of_blades: 2}}
components:
  hub: {{diameter: 3, cone_angle: 3}}
  blade: {{{axis}, outer_shape: {{{chord}, twist: {curve(15, 0)}, airfoils: {uses}}}}}
airfoils: [{{name: a, polars: [{{re_sets: [{{{polar("cl", "cd", 180)}}}]}}]}}]
"""
    old = f"""
assembly: {{number_of_blades: 2}}
components:
  hub: {{diameter: 3, cone_angle: {np.radians(3)}}}
  blade:
    outer_shape_bem: {{{axis}, {chord}, twist: {curve(np.radians(15), 0)},
      airfoil_position: {{grid: [0, 1], labels: [a, a]}}}}
airfoils: [{{name: a, polars: [{{{polar("c_l", "c_d", 3.14)}}}]}}]
"""
    for text in (new, old):
        turbine = read_windio(saved(tmp_path, text, "turbine.yaml"))
        assert (turbine.hub_radius_m, turbine.tip_radius_m, turbine.blades) == (1.5, 21.5, 2)
        assert (turbine.cone_deg, turbine.blade.twist_deg[0]) == pytest.approx((3, 15))
        assert turbine.blade.airfoils[0].polar.alpha_deg.tolist() == [-180, 0, 180]
    with pytest.raises(InputError, match=r"line 5: .*name is 'b', which is not under airfoils"):
        read_windio(saved(tmp_path, new.replace("{name: a, span", "{name: b, span"), "bad.yaml"))


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (TABLE.replace("chord_m,twist_deg", "twist_deg,chord_m").replace(",20,", ",9,"), "swapped"),
        (TABLE.replace(",0.", ",0.0"), "under 1 % of the radius"),
    ],
)
def test_a_blade_that_looks_like_a_slip_gets_a_note(table, words, tmp_path):
    assert any(words in note for note in turbine_from(tmp_path, table).notes)


def test_drag_in_per_cent_gets_a_note(tmp_path):
    text = "alpha,cl,cd\n-8,-0.5,2\n0,0.3,0.8\n8,1.1,1.2\n"
    assert "per cent" in read_polar(saved(tmp_path, text)).notes[0]


def test_an_airfoil_can_be_asked_for_by_name():
    assert airfoil_record(Path("naca4412"))["max_thickness"] == pytest.approx(0.12, abs=0.002)
