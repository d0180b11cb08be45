"""The blade's sections along the span, its Reynolds numbers and its tip gap."""

from pathlib import Path

import numpy as np
import pytest
import pyvista
import yaml

from meltemi.errors import InputError, RunError
from meltemi.files import SHIPPED, copy_file, write_json
from meltemi.formats.blade_table import BladeOptions
from meltemi.formats.csv_files import read_columns, write_columns
from meltemi.formats.outline import load_outline
from meltemi.formats.rotor_files import read_blade_file
from meltemi.geometry.airfoil import thickness_and_camber
from meltemi.rotor.polar import XFOIL_STEP_DEG, Polar
from meltemi.rotor.turbine import Airfoil
from meltemi.studies.blade import airfoils, sections, steps
from meltemi.studies.blade.published import published_planform
from meltemi.studies.blade.report.chapter import chapter
from meltemi.studies.blade.settings import BladeSettings
from meltemi.studies.planning import read_inputs
from meltemi.studies.settings import unresolved_settings
from meltemi.studies.shroud.results import FlowRecord
from meltemi.workflow.jobs import Output

AIRFOILS = [
    {"airfoil": "naca4424", "radius_ratio": 0.2},
    {"airfoil": "naca4412", "radius_ratio": 0.8},
]
OUTLINES = load_outline("naca4424"), load_outline("naca4412")
DUCT = yaml.safe_load((SHIPPED / "cases/reference-duct.yaml").read_text())["shroud"]
REYNOLDS_PER_M = 6 / 1.5e-5


def plain_polar(outline, reynolds):
    """Its drag is 0.1 t/c at Re 1e5, and falls by a tenth of that for each unit of ln Re."""
    if reynolds < 5e4:
        raise RunError("no confidence")
    alpha_deg = np.arange(-10.0, 13)
    drag = 0.1 * round(thickness_and_camber(outline)[0], 2) * (1 - np.log(reynolds / 1e5) / 10)
    return Polar(alpha_deg, 0.4 + 0.1 * alpha_deg, np.full(len(alpha_deg), drag))


@pytest.fixture(scope="module")
def designed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("blade")
    settings = BladeSettings(airfoil=AIRFOILS, reynolds="local", elements=8, search={"budget": 900})
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(airfoils._POLARS, "neuralfoil", plain_polar)
        ladder = airfoils.PolarsSpec(
            tuple(Airfoil("", outline=at) for at in OUTLINES), (2e4, 1e5, 3e5, 2e6), "neuralfoil"
        )
        write_columns(path := folder / "polars.csv", airfoils.polars.run(ladder, folder))
    outlines = sections.Outlines(OUTLINES, sections.span_of(settings))
    spec = steps.BladeSpec(settings, outlines, Output("", path), None, REYNOLDS_PER_M)
    return folder, steps.design.run(spec, folder)


def thickness_at(radius_ratio):
    return np.interp(radius_ratio, [0.2, 0.8], [0.24, 0.12])


def test_each_station_has_the_reynolds_number_of_its_chord_and_speed(designed):
    folder, summary = designed
    blade = read_columns(folder / "blade.csv")
    inflow = np.radians(blade["alpha_deg"] + blade["twist_deg"])
    speed = (1 - blade["axial_induction"]) / np.sin(inflow)
    assert blade["reynolds"] == pytest.approx(REYNOLDS_PER_M * blade["chord_m"] * speed, rel=0.02)
    assert summary.notes == ()


def test_aerodyn_gets_each_nodes_own_blend_of_shape_and_polar(designed):
    folder, summary = designed
    options = BladeOptions(folder / "aerodyn/Airfoils", hub_radius_m=summary.hub_radius_m)
    blade = read_blade_file(folder / "aerodyn/blade.dat", options).blade
    thickness = thickness_at(blade.radius_m / summary.tip_radius_m)
    nodes = [blade.airfoils[each] for each in blade.mix.argmax(axis=1)]
    shapes = [thickness_and_camber(node.outline)[0] for node in nodes]
    assert shapes == pytest.approx(thickness, abs=0.002)
    reynolds = read_columns(folder / "blade.csv")["reynolds"]
    drag = [np.interp(0, node.polar.alpha_deg, node.polar.cd) for node in nodes[1:-1]]
    expected = 0.1 * thickness[1:-1] * (1 - np.log(reynolds / 1e5) / 10)
    assert drag == pytest.approx(expected, rel=1e-4)


def test_the_surface_is_closed_and_has_the_volume_of_its_blended_sections(designed):
    folder, summary = designed
    blade, surface = read_columns(folder / "blade.csv"), pyvista.read(folder / "blade.stl")
    assert surface.n_open_edges == 0
    # A NACA four-digit section has an area of 0.68 t c.
    areas_m2 = 0.68 * thickness_at(blade["r_m"] / summary.tip_radius_m) * blade["chord_m"] ** 2
    assert surface.volume == pytest.approx(areas_m2.sum() * np.diff(blade["r_m"])[0], rel=0.04)


def test_a_blade_of_format_1_is_drawn_out_to_its_tip(designed, tmp_path):
    folder, summary = designed
    copy_file(folder / "blade.csv", tmp_path / "blade.csv")
    write_json(tmp_path / "summary.json", summary)
    ends_m = published_planform(tmp_path).radius_m[[0, -1]]
    assert ends_m == pytest.approx([0.15 * 2.7513, 2.7513])


def test_the_report_names_the_airfoils_and_the_reynolds_numbers_that_have_polars(
    designed, monkeypatch
):
    monkeypatch.setattr("meltemi.studies.blade.report.chapter.assembly_png", lambda _: None)
    words = str(chapter(*designed))
    assert "naca4424 at 0.2 R, naca4412 at 0.8 R" in words
    assert "3 Reynolds numbers from 100,000 to 2,000,000" in words


@pytest.mark.parametrize("blade_gap", [0.1, 0.02])
def test_blades_in_a_disc_with_a_gap_take_its_induction_and_not_its_jet(designed, blade_gap):
    """Ct 0.72 on a disc of radius 0.9 with a hub of 0.18 is 0.75 on its annulus, so a = 1/4."""
    folder, summary = designed
    settings = summary.settings.model_copy(
        update={"tip_clearance_ratio": blade_gap, "elements": 40}
    )
    polars = sections.read_polars(folder / "polar.csv", settings)
    flow = {"r_m": np.array([0.18, 0.9, 0.91, 1.0]), "speedup": np.array([0.9, 0.9, 2.0, 2.0])}
    disc = FlowRecord.model_construct(thrust_coefficient=0.72, tip_clearance_ratio=0.1)
    assert steps._ducted_rotor(polars, 1.0, flow, disc).speedup == pytest.approx(1.2)


def test_only_xfoils_own_polars_count_for_its_dropped_angles(tmp_path):
    own_deg, xfoils_deg = [-180, 0, 180], [-180, *(XFOIL_STEP_DEG * np.array([0, 1, 4])), 180]
    table = {
        "alpha_deg": np.r_[own_deg, xfoils_deg],
        "extended": np.array([0, 0, 0, 1, 0, 0, 0, 1]),
        "airfoil": np.repeat([1, 2], [3, 5]),
        "reynolds": np.full(8, 3e5),
    }
    write_columns(tmp_path / "polar.csv", table)
    assert steps._dropped(tmp_path / "polar.csv", BladeSettings(airfoil=AIRFOILS)) == 2


def specs_of(**given):
    """The settings pass through JSON, as they do from `meltemi run` to Snakemake."""
    handed_on = unresolved_settings(given).model_dump(mode="json", include=set(given))
    settings = unresolved_settings(handed_on).resolved()
    graph = read_inputs(settings).graph(Path("nowhere"))
    return {job.rule.name: job.spec for job in graph.patterns()}


@pytest.mark.parametrize(("blade", "gap"), [({}, 0.0366), ({"tip_clearance_ratio": 0.01}, 0.01)])
def test_the_blades_take_the_discs_gap_unless_given_one(blade, gap):
    specs = specs_of(shroud=DUCT | {"verify": {"solver": "openfoam"}}, blade=blade, turbine={})
    assert specs["blade_design"]["settings"]["tip_clearance_ratio"] == gap
    assert len(specs["blade_design"]["notes"]) == len(blade)
    assert specs["turbine_loadings"]["mesh"]["sizes"]["tip_clearance_ratio"] == 0.0366
    assert specs["turbine_check"]["case"]["solver"] == "openfoam"


def test_a_default_disc_keeps_its_mesh_and_only_openfoam_checks_blades():
    specs = specs_of(shroud={"disc": {}, "verify": {"solver": "builtin"}}, blade={}, turbine={})
    assert specs["turbine_curve"]["machine"]["mesh"]["sizes"]["tip_clearance_ratio"] == 0
    assert "turbine_check" not in specs


@pytest.mark.parametrize(
    ("blade", "message"),
    [
        ({"reynolds": "Local"}, "blade.reynolds is local, .* add a shroud section"),
        ({"reynolds": "own"}, "blade.reynolds .* a number, or local"),
        ({"reynolds": 5}, "blade.reynolds is 5, but should be greater"),
        ({"airfoil": []}, "blade.airfoil is an empty list"),
        ({"airfoil": ["naca4424", "rg15"]}, "blade.airfoil .* give each airfoil its place"),
        ({"airfoil": AIRFOILS[0]}, "blade.airfoil .* one airfoil, or a list"),
        ({"airfoil": AIRFOILS[::-1]}, "blade.airfoil is out of order"),
        ({"airfoil": AIRFOILS, "hub_ratio": 0.8}, "first is on no part of the blade"),
        ({"airfoil": [{"airfoil": "rg15"}]}, "blade.airfoil.0.radius_ratio is missing"),
        ({"airfoil": [{"airfoil": "rg155", "radius_ratio": 1}]}, "blade.airfoil: .*did you mean"),
    ],
)
def test_impossible_sections_are_refused_before_any_job(blade, message):
    with pytest.raises(InputError, match=message):
        specs_of(blade=blade)
