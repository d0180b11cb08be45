"""From the settings of a gap, a flap, a centre body and a channel to the physics, or a refusal."""

import numpy as np
import pytest
from in_process import run_here
from small_study import COARSE

from meltemi.errors import InputError
from meltemi.files import SHIPPED
from meltemi.formats.profile import read_profile, reread_profile, write_profile
from meltemi.formats.typed_yaml import parsed
from meltemi.geometry import loops, profile
from meltemi.geometry.surface import ring
from meltemi.studies import format1
from meltemi.studies.settings import shroud_from_options, shroud_of_command
from meltemi.studies.shroud import inputs
from meltemi.studies.shroud.report.chapter import chapter
from meltemi.studies.shroud.results import ShroudSummary
from meltemi.studies.shroud.space import space_of

MAIN = {"chord_m": 1, "angle_deg": 8, "leading_edge_m": [-0.4, 1.1]}
FLAP = {"chord_m": 0.35, "angle_deg": 20, "leading_edge_m": [0.55, 1.29]}
NACELLE = {"table": str(SHIPPED / "cases/nacelle.csv")}


def read(**settings):
    return inputs.read_shroud(shroud_from_options(settings, []))


def test_an_airfoil_is_placed_by_the_rotors_radius_and_position():
    settings = shroud_of_command(str(SHIPPED / "cases/reference-duct.yaml"), {"mesh": "fine"}, [])
    profile_m = inputs.read_shroud(settings).profile_m
    assert settings.mesh == "fine"
    assert profile.rotor_radius_m(profile_m) == pytest.approx(1.25 / (1 - 0.0366))
    assert profile_m[0, 0] == pytest.approx(0.24 * 0.69 * np.cos(np.radians(26)), rel=0.01)


def test_a_profile_of_two_elements_is_measured_written_and_read_as_both(tmp_path):
    profile_m = read(profile=[FLAP, MAIN]).profile_m
    main_m, flap_m = loops.parted(profile_m)
    assert np.array_equal(main_m, read(profile=MAIN).profile_m)
    volume_m3 = profile.volume_m3(main_m) + profile.volume_m3(flap_m)
    assert ring(profile_m).volume_m3 == pytest.approx(volume_m3, rel=0.001)
    write_profile(path := tmp_path / "profile.csv", profile_m)
    assert np.array_equal(reread_profile(path), profile_m)
    assert profile.volume_m3(read_profile(path)) == pytest.approx(volume_m3, rel=0.001)


def test_a_tabulated_centre_body_keeps_its_corners(tmp_path):
    (path := tmp_path / "body.csv").write_text("x_m,r_m\n1,0\n0.5,0.3\n-0.5,0.3\n-0.9,0\n")
    outline_m = read(centre_body={"table": str(path)}).body.outline_m(0.07)
    assert outline_m[[0, -1]].tolist() == [[-0.9, 0], [1, 0]]
    assert -loops.signed_area(outline_m) == pytest.approx(0.3 * (1 + 1.9) / 2)


def test_the_channel_has_the_blockage_and_no_morph_moves_it():
    given = read(blockage_ratio=0.8, shape="free")
    radius_m = given.sizes("draft").channel_radius_m
    assert (profile.exit_radius_m(given.profile_m) / radius_m) ** 2 == pytest.approx(0.8)
    on_wall_m = np.column_stack([np.linspace(-3, 3, 9), np.full(9, radius_m)])
    assert space_of(given).variables(given.profile_m).motion(on_wall_m) == pytest.approx(0)


def test_high_turbulence_that_decays_gets_a_note_which_names_the_remedy():
    def notes(**settings):
        given = read(**settings)
        return " ".join(inputs.turbulence_notes(given.settings, given.profile_m))

    assert "set shroud.ambient_turbulence_intensity" in notes(turbulence_intensity=0.1)
    assert "no effect" in notes(turbulence_intensity=0.1, ambient_turbulence_intensity=0.1)
    assert not notes() + notes(ambient_turbulence_intensity=0.1)
    assert not notes(turbulence_intensity=0.03, eddy_viscosity_ratio=1e6)


@pytest.mark.parametrize(
    "change",
    [
        {"disc": {"tip_clearance_ratio": 0.02}},
        {"disc": {"thickness_ratio": 0.1}},
        {"blockage_ratio": 0.1},
        {"ambient_turbulence_intensity": 0.1},
        {"centre_body": NACELLE},
    ],
)
def test_a_new_setting_finds_no_work_of_the_first_release(change, tmp_path):
    def paths(**settings):
        given = read(**{"disc": {}, "centre_body": {}, "verify": False} | settings)
        work = format1.shroud_work(
            tmp_path, given.settings, given.profile_m, [given.sizes("draft")]
        )
        return {*work.results, work.search}

    assert paths().isdisjoint(paths(**change))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"blockage_ratio": 1}, "does not fit into the channel"),
        ({"disc": {"tip_clearance_ratio": -0.01}}, "the disc cuts the wall"),
        ({"profile": []}, "empty list"),
        ({"profile": [MAIN, MAIN]}, "elements 1 and 2 touch or cross"),
        ({"profile": [MAIN, FLAP | {"leading_edge_m": [0.4, 1.17]}]}, "touch or cross"),
        ({"profile": [MAIN, {"chord_m": 0.03, "leading_edge_m": [-0.1, 1.1]}]}, "touch or cross"),
        ({"profile": [MAIN, FLAP | {"leading_edge_m": [-0.1, 0.6]}]}, "rotor plane cuts another"),
        ({"profile": [MAIN, FLAP | {"leading_edge_m": [0.05, 0.6]}], "disc": {}}, "disc cuts"),
        ({"profile": [FLAP]}, "misses the rotor plane"),
        ({"profile": [MAIN, {"airfoil": "nothing"}]}, "element 2: nothing is neither"),
        ({"profile": MAIN | {"tip_radius_m": 1}}, "both place the airfoil"),
        ({"profile": {"rotor_position": 0.7}}, "needs tip_radius_m"),
        ({"profile": {"tip_radius_m": 0.1, "angle_deg": 40, "rotor_position": 0.9}}, "the axis"),
        ({"centre_body": NACELLE | {"radius_m": 0.2}}, "belongs to the spheroid"),
        ({"centre_body": {"table": str(SHIPPED / "cases/brimmed.csv")}}, "end on the axis"),
        ({"ambient_length_scale_m": 1}, "needs ambient_turbulence_intensity"),
    ],
)
def test_an_impossible_duct_is_refused_with_its_cause(settings, cause):
    with pytest.raises(InputError, match=cause):
        read(**settings)


@pytest.mark.xdist_group("builtin")
def test_a_flapped_duct_is_searched_by_its_adjoint_and_reported(tmp_path):
    shroud = {
        "profile": [MAIN, FLAP],
        "centre_body": NACELLE,
        "objective": "power",
        "disc": {"tip_clearance_ratio": 0.03, "thickness_ratio": 0.1},
        "mesh": parsed(COARSE, "mesh"),
        "search": {"budget": 2, "window": 1},
        "verify": False,
    }
    run_here({"shroud": shroud}, tmp_path / "out")
    folder = tmp_path / "out/shroud"
    summary = ShroudSummary.model_validate_json((folder / "summary.json").read_text())
    best = summary.best
    assert best.cp > summary.baseline.cp
    assert best.tip_clearance_ratio == 0.03
    swept_m2 = np.pi * (0.97 * best.rotor_radius_m) ** 2
    assert best.thrust_n == pytest.approx(best.thrust_coefficient * 1.225 * 18 * swept_m2)
    assert 0 <= best.separated_fraction < 0.5
    assert len(loops.parted(reread_profile(folder / "best/profile.csv"))) == 2
    assert "Share of the wall with reversed flow" in str(chapter(folder, summary))
