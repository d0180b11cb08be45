import numpy as np
import pytest

from meltemi.formats.outline import load_outline
from meltemi.formats.table import read_table
from meltemi.geometry.airfoil import thickness_and_camber
from meltemi.rotor.montgomerie import Section, extended
from meltemi.rotor.polar import Polar, neuralfoil_polar


@pytest.fixture
def xfoil_clark_y(shared_data):
    path = shared_data / "airfoil-files" / "polar_airfoiltools_clarky.csv"
    return Polar(*read_table(path, {"alpha": [], "cl": [], "cd": []}).T)


def test_montgomeries_worked_figures_for_the_clark_y(xfoil_clark_y):
    full = extended(xfoil_clark_y, Section(0.117, 0.034, 5e5))
    angles = np.array([30, 45, 90, 170, 180])
    lifts = {1: [1.025, 1.235, 0.223, -0.529, -0.108], -1: [-0.473, -0.495, -0.058, 0.237, -0.108]}
    drags = {1: [0.439, 1.770], -1: [0.429, 1.671]}
    for sign in (1, -1):
        assert np.interp(sign * angles, full.alpha_deg, full.cl) == pytest.approx(
            lifts[sign], abs=0.01
        )
        computed = np.interp(sign * angles[[0, 2]], full.alpha_deg, full.cd)
        assert computed == pytest.approx(drags[sign], abs=0.003)


def test_neuralfoil_agrees_with_xfoil_on_the_clark_y(xfoil_clark_y):
    polar, angles = neuralfoil_polar(load_outline("clarky"), 5e5), [-2, 0, 4, 8]
    for name, tolerance in (("cl", {"abs": 0.04}), ("cd", {"rel": 0.1})):
        computed, expected = (
            np.interp(angles, each.alpha_deg, getattr(each, name))
            for each in (polar, xfoil_clark_y)
        )
        assert computed == pytest.approx(expected, **tolerance)


@pytest.mark.parametrize("name", ["rg15", "naca0012", "s1223", "e387", "naca4421"])
@pytest.mark.parametrize("reynolds", [1e5, 3e5, 3e6])
def test_an_extension_keeps_the_table_and_is_continuous_all_round(name, reynolds):
    outline = load_outline(name)
    short = neuralfoil_polar(outline, reynolds)
    full = extended(short, Section(*thickness_and_camber(outline), reynolds))
    assert full.alpha_deg[[0, -1]].tolist() == [-180, 180]
    assert np.array_equal(np.interp(short.alpha_deg, full.alpha_deg, full.cl), short.cl)
    assert (full.cl[0], full.cd[0]) == pytest.approx((full.cl[-1], full.cd[-1]), abs=1e-3)
    added = ~np.isin(full.alpha_deg, short.alpha_deg)
    assert np.abs(np.diff(full.cl)[added[1:] | added[:-1]]).max() < 0.3
    assert full.cd.min() > 0
    assert np.abs(full.cl).max() < 2.6
