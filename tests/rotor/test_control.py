"""Pitch schedules, peak shaving, the drivetrain's losses, and idling."""

import numpy as np
import pytest
import rotor_formats as formats

from meltemi.errors import InputError
from meltemi.files import SHIPPED
from meltemi.formats.operation_tables import read_efficiency, read_pitch_schedule
from meltemi.rotor.operation import points
from meltemi.studies.rotor.control import controlled_rotor
from meltemi.studies.rotor.settings import RotorSettings
from meltemi.studies.rotor.tables import power_curve, write_power_curve
from meltemi.studies.settings import load_settings, unresolved_settings
from meltemi.workflow.keys import key_of

LIMITS = {"rated_power_w": 150e3, "tip_speed_ratio": 7, "max_rpm": 50}


@pytest.fixture
def rotor_with(tmp_path):
    path = formats.written(tmp_path, formats.openfast(formats.stations(12)))
    given = {"turbine": str(path), "tilt_deg": 0, "shear_exponent": 0}
    return lambda **control: controlled_rotor(RotorSettings(**given, control=control))


def table(folder, text):
    (folder / "table.csv").write_text(text)
    return str(folder / "table.csv")


def test_a_schedule_sets_the_pitch_below_rated_power_and_not_above(rotor_with, tmp_path):
    schedule = table(tmp_path, "wind_m_s,pitch_deg\n4,3\n8,-1\n")
    curve = power_curve(rotor_with(**LIMITS, pitch_schedule=schedule))
    assert np.interp([3, 5, 8], curve["wind_m_s"], curve["pitch_deg"]) == pytest.approx([3, 2, -1])
    assert curve["electric_power_w"][curve["wind_m_s"] > 15] == pytest.approx(150e3)


def test_no_other_pitch_gives_more_than_the_best_schedules(rotor_with):
    rotor = rotor_with(**LIMITS, min_rpm=35, fine_pitch_deg=-8, pitch_schedule="best")
    at = rotor.over(np.array([4.0, 6, 8]))
    others = points(at.wind_m_s, at.rpm, np.arange(-8.0, 20)[:, None])
    most_w = rotor.model.output(others, rotor.inflow).power_w.max(axis=0)
    assert np.all(rotor.model.output(at, rotor.inflow).power_w > 0.998 * most_w)


def test_peak_shaving_cuts_the_thrust_to_its_share_and_only_there_costs_power(rotor_with):
    plain, shaved = rotor_with(**LIMITS), rotor_with(**LIMITS, peak_shaving=0.8)
    before, after = power_curve(plain), power_curve(shaved)
    assert after["thrust_n"].max() == pytest.approx(0.8 * before["thrust_n"].max(), rel=1e-4)
    assert shaved.rated_wind_m_s > plain.rated_wind_m_s
    assert after["power_w"][:10] == pytest.approx(before["power_w"][:10])
    assert after["power_w"][after["wind_m_s"] >= shaved.rated_wind_m_s] == pytest.approx(
        150e3, rel=1e-4
    )
    assert power_curve(rotor_with(**LIMITS, max_thrust_n=15e3))["thrust_n"].max() == pytest.approx(
        15e3
    )


def test_peak_shaving_that_takes_a_blade_out_of_stall_keeps_to_the_rating():
    """At 8 rpm and the fine pitch, the NREL 5 MW stalls before it gives 5 MW."""
    control = {"max_rpm": 8, "max_thrust_n": 4e5}
    rotor = controlled_rotor(RotorSettings(tilt_deg=0, shear_exponent=0, control=control))
    output = rotor.model.output(rotor.over(np.array([14.0, 18, 25])), rotor.inflow)
    assert output.power_w[1:] == pytest.approx(5e6)
    assert output.thrust_n.max() == pytest.approx(4e5)


def test_equal_cut_in_and_cut_out_speeds_are_refused_by_their_names(rotor_with):
    with pytest.raises(InputError, match="cut_in_m_s is 5 and cut_out_m_s 5"):
        rotor_with(**LIMITS, cut_in_m_s=5, cut_out_m_s=5)


def test_a_fine_pitch_above_the_schedule_gets_a_note(rotor_with, tmp_path):
    schedule = table(tmp_path, "wind_m_s,pitch_deg\n4,3\n8,-1\n")
    rotor = rotor_with(**LIMITS, pitch_schedule=schedule, fine_pitch_deg=1)
    assert rotor.regulated(8).pitch_deg == 1
    assert "the fine pitch holds" in rotor.notes[-1]


def test_settings_that_change_nothing_get_a_note_and_defaults_do_not(tmp_path):
    rows = "".join(f"{r},0.1,{6 / r - 5}\n" for r in np.linspace(0.2, 1, 11))
    (tmp_path / "blade.csv").write_text("r_m,chord_m,twist_deg\n" + rows)
    (tmp_path / "foil.csv").write_text("alpha,cl,cd\n-8,-0.5,0.02\n0,0.3,0.01\n10,1.3,0.02\n")
    given = {"turbine": str(tmp_path / "blade.csv"), "polars": str(tmp_path), "airfoils": ["foil"]}
    given |= {"hub_radius_m": 0.2, "tip_radius_m": 1, "fluid": "water"}
    given["site_table"] = table(tmp_path, "wind_m_s,hours\n1,8760\n")
    unused = {"reynolds": 1e5, "viscosity_m2_s": 2e-6, "skewed_wake": True, "yaw_rate_deg_s": 9}
    unused |= {"mean_wind_m_s": 1, "weibull_shape": 3}
    plain, noted = (
        " ".join(controlled_rotor(RotorSettings(**given, **more)).notes)
        for more in ({}, unused | {"wind_speed_m_s": 5})
    )
    for words in (*(f"rotor.{key}" for key in unused), "would be stopped"):
        assert words in noted and words not in plain


def test_another_stiffness_makes_another_job_since_it_changes_the_warning(tmp_path):
    def key(flap_nm2):
        files = formats.openfast(formats.stations(12))
        files["mass.dat"] = f"2 NBlInpSt\nBlFract BMassDen FlpStff\n0 40 {flap_nm2}\n1 10 1e5\n"
        path = formats.written(tmp_path, files)
        return key_of(controlled_rotor(RotorSettings(turbine=str(path), control=LIMITS)))

    assert key(1e5) == key(1e5) != key(1e9)


def test_a_thrust_limit_in_kilonewtons_gets_a_note(rotor_with):
    assert "in newtons?" in rotor_with(**LIMITS, max_thrust_n=15).notes[-1]


@pytest.mark.parametrize("pitch", ["feather", "fixed"])
def test_the_rating_holds_after_losses_that_depend_on_the_load(pitch, rotor_with, tmp_path):
    losses = table(tmp_path, "shaft power (kW),efficiency (%)\n0,40\n100,80\n")
    curve = power_curve(rotor_with(**LIMITS, pitch=pitch, efficiency_table=losses, efficiency=0.9))
    shaft_w = curve["power_w"]
    assert shaft_w.max() == pytest.approx(150e3 / 0.72, rel=1e-4)
    expected_w = 0.9 * np.minimum(0.4 + 4e-6 * shaft_w, 0.8) * shaft_w
    assert curve["electric_power_w"] == pytest.approx(expected_w, rel=1e-4)


@pytest.mark.parametrize("control", [{"min_rpm": 45}, {"rpm": 45, "pitch": "fixed"}])
def test_a_rotor_that_would_have_to_be_driven_idles(control, rotor_with):
    rotor = rotor_with(**control, cut_in_m_s=1)
    assert rotor.model.output(points(1, 45, 0), rotor.inflow).power_w < -100
    curve = power_curve(rotor)
    assert curve["power_w"].min() >= 0
    assert 0 < curve["rpm"][0] < 45 and curve["power_w"][0] < 1e-3
    assert curve["rpm"][curve["power_w"] > 1].min() == 45


def test_the_iea_22mw_case_has_the_published_yield_and_peak_thrust(tmp_path):
    """The published curves give 98.3 GWh, and peaks of 2.74 and 2.95 MN."""
    settings = load_settings(SHIPPED / "cases/iea22mw.yaml").rotor
    rotor = controlled_rotor(settings)
    assert write_power_curve(tmp_path / "curve.csv", rotor, settings)[0] == pytest.approx(
        98.3, rel=0.02
    )
    assert (
        np.genfromtxt(tmp_path / "curve.csv", delimiter=",", names=True)["thrust_n"].max() < 3.1e6
    )


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (read_pitch_schedule, "wind_m_s,pitch_deg\n8,0\n4,2\n", "line 3: the speed is not above"),
        (read_pitch_schedule, "wind_m_s,pitch_deg\n4,200\n", "the pitch is not"),
        (read_efficiency, "shaft_power_w,efficiency\n100,85\n", "give a fraction"),
        (read_efficiency, "shaft_power_w,efficiency\n100,0.9\n110,0.1\n", "less is delivered"),
    ],
)
def test_impossible_tables_are_refused(read, text, cause, tmp_path):
    table(tmp_path, text)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "table.csv")


@pytest.mark.parametrize(
    ("rotor", "cause"),
    [
        ({"control": {"pitch": "fixed", "peak_shaving": 0.8}}, "needs blades that pitch"),
        ({"control": {"max_thrust_n": 1e5, "peak_shaving": 0.8}}, "both limit the thrust"),
        ({"cfd": {"start_from_coarser": True}}, "needs two meshes"),
    ],
)
def test_settings_that_could_have_no_effect_are_refused(rotor, cause):
    with pytest.raises(InputError, match=cause):
        unresolved_settings({"rotor": rotor})
