"""A user's own blade: where its tip lies, which airfoils it has, and what is refused."""

from pathlib import Path

import numpy as np
import pytest

from meltemi.errors import InputError
from meltemi.formats.outline import load_outline
from meltemi.geometry.profile import rotor_radius_m
from meltemi.studies.blade.inputs import read_blade
from meltemi.studies.planning import read_inputs
from meltemi.studies.settings import unresolved_settings

BLADE = "r_m,chord_m,twist_deg\n0.1,0.12,30\n0.4,0.1,12\n0.7,0.07,6\n0.96,0.05,3\n"
FIXED = {"airfoil": "naca0012", "chord_m": 0.6, "angle_deg": 0, "leading_edge_m": [-0.18, 1.036]}
PLACED = {"airfoil": "naca4412", "chord_m": 0.6, "tip_radius_m": 1.0}  # the first's wall is at 1 m


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("blade.csv").write_text(BLADE)

    def blade_of(profile, **blade):
        given = {
            "shroud": {"profile": profile, "search": False},
            "blade": {"table": "blade.csv"} | blade,
        }
        once = unresolved_settings(given).resolved()
        # `meltemi run` hands the settings on in a file.
        return read_blade(
            unresolved_settings(once.model_dump(mode="json", include=set(given))).resolved()
        )

    return blade_of


@pytest.mark.parametrize(
    ("profile", "blade", "tip_m", "gap"),
    [
        (FIXED, {}, 0.96, 0.04),
        (FIXED, {"tip_clearance_ratio": 0.02}, 0.98, 0.02),
        (FIXED, {"tip_radius_m": 0.97}, 0.97, 0.03),
        (PLACED, {"tip_clearance_ratio": 0.05}, 1.0, 0.05),
        (PLACED, {}, 1.0, 0.01),
    ],
)
def test_the_tip_and_the_gap_follow_from_whichever_is_given(read, profile, blade, tip_m, gap):
    inputs = read(profile, **blade)
    assert inputs.table.radius_m[[0, -1]] == pytest.approx([0.1, tip_m], abs=2e-4)
    assert rotor_radius_m(inputs.shroud.profile_m) * (1 - gap) == pytest.approx(tip_m, abs=3e-4)
    assert inputs.shroud.settings.disc.tip_clearance_ratio == pytest.approx(gap, abs=3e-4)
    assert any("keeps the chord" in note for note in inputs.notes) == (tip_m > 0.96)


def test_a_table_that_names_its_airfoils_gets_its_own_polars_as_they_are(read):
    names = ["airfoil", "root", "mine", "mine", "mine"]
    Path("blade.csv").write_text(
        "".join(f"{row},{name}\n" for row, name in zip(BLADE.split(), names, strict=True))
    )
    Path("polars").mkdir()
    Path("polars/root.csv").write_text(
        "alpha_deg,cl,cd\n" + "".join(f"{a},0,0.5\n" for a in range(-180, 181, 45))
    )
    Path("polars/mine.csv").write_text(
        "alpha_deg,cl,cd\n" + "".join(f"{a},{0.3 + a / 10},0.013\n" for a in range(-6, 12))
    )
    inputs = read(FIXED, polars="polars")
    assert inputs.span.names == ["root", "mine"]
    polar = inputs.airfoils[1].polar
    assert np.interp([4, 180], polar.alpha_deg, polar.cl) == pytest.approx([0.7, 0], abs=0.3)
    assert np.interp(4, polar.alpha_deg, polar.cd) == pytest.approx(0.013)
    assert not inputs.outlines.are_known


def test_an_outlines_file_needs_no_polar_beside_those_of_other_airfoils(read):
    Path("polars").mkdir()
    Path("polars/root.csv").write_text(
        "alpha_deg,cl,cd\n" + "".join(f"{a},0,0.5\n" for a in range(-180, 181, 45))
    )
    for name, like in (("root", "naca0030"), ("tip", "naca4412")):
        np.savetxt(f"{name}.dat", load_outline(like))
    placed = [{"airfoil": "root.dat", "radius_ratio": 0}, {"airfoil": "tip.dat", "radius_ratio": 1}]
    inputs = read(FIXED, polars="polars", airfoil=placed)
    assert [each.polar is None for each in inputs.airfoils] == [False, True]
    assert inputs.outlines.are_known


@pytest.mark.parametrize(
    ("profile", "blade", "message"),
    [
        (FIXED, {"tip_radius_m": 1.02}, "does not fit the duct's wall"),
        (FIXED, {"tip_clearance_ratio": 0.1}, "line 5: the station is not between"),
        (FIXED, {"tip_radius_m": 0.97, "tip_clearance_ratio": 0.01}, "make them agree"),
        (PLACED, {"table": "absent.csv"}, "absent.csv"),
    ],
)
def test_a_blade_that_does_not_fit_its_duct_is_refused(read, profile, blade, message):
    with pytest.raises(InputError, match=message):
        read(profile, **blade)


def test_a_hub_ratio_that_the_table_overrides_is_noted(read):
    def is_noted(**blade):
        return "hub_ratio has no effect" in " ".join(read(FIXED, hub_ratio=0.08, **blade).notes)

    assert is_noted(hub_radius_m=0.1) and not is_noted()


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"blade": {"tip_clearance_ratio": 0.05}}, "no effect without a shroud"),
        ({"shroud": {"profile": PLACED}, "blade": {}}, "tip is at 0.99 m, not at"),
    ],
)
def test_a_tip_that_is_not_where_the_settings_put_it_is_noted(given, words):
    [note] = read_blade(unresolved_settings(given).resolved()).notes
    assert words in note


def test_an_airfoil_without_a_polar_fails_the_check():
    settings = unresolved_settings({"blade": {"airfoil": "goe417a", "reynolds": 2.5e5}}).resolved()
    with pytest.raises(InputError, match="too little confidence"):
        read_inputs(settings).describe()
