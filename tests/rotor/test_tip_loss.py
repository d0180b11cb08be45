import numpy as np
import pytest
from lifting_line import by_formula, by_helices, by_plates, mean_factor

from meltemi.rotor.tip_loss import goodman, prandtl

EXPONENTS = np.geomspace(1e-3, 5, 30)


def test_a_wide_gap_gives_prandtls_factor():
    assert goodman(EXPONENTS, 20.0) == pytest.approx(prandtl(EXPONENTS), abs=1e-12)


def test_the_loss_vanishes_as_the_gap_closes_but_only_logarithmically():
    # The flow through a narrow gap is a source's at the wall: 1 − F = ln coth(f / 2) / ln(4 / g).
    for gap in (1e-8, 1e-30, 1e-100):
        loss = -np.log(np.tanh(EXPONENTS / 2)) / np.log(4 / gap)
        assert 1 - goodman(EXPONENTS, gap) == pytest.approx(loss, rel=1e-4)


def test_the_tip_itself_bears_no_load_and_the_root_loses_none():
    assert goodman(np.array([0.0, 40.0]), 0.1) == pytest.approx([0, 1], abs=1e-7)


def test_a_complex_step_gives_the_slopes():
    for by_exponent, by_gap in ((1, 0), (0, 1)):
        ahead, behind, stepped = (
            goodman(0.3 + step * by_exponent, 0.1 + step * by_gap) for step in (1e-6, -1e-6, 1e-30j)
        )
        assert stepped.imag / 1e-30 == pytest.approx((ahead - behind) / 2e-6, rel=1e-7)


@pytest.mark.parametrize("gap", [0.01, 0.1, 0.5])
def test_the_factor_is_exact_for_a_stack_of_plates_beside_a_wall(gap):
    distances, by_vortices = by_plates(gap)
    assert goodman(distances, gap) == pytest.approx(by_vortices, abs=1e-4)


@pytest.mark.parametrize("gap", [0.005, 0.02, 0.08])
def test_the_wall_wins_back_as_much_load_as_on_a_lifting_line(gap):
    def gain(factor):
        return mean_factor(*factor(3, 1 / 6, gap), 1 / 6) - mean_factor(
            *factor(3, 1 / 6, None), 1 / 6
        )

    assert gain(by_formula) == pytest.approx(gain(by_helices), abs=0.001)


def test_the_error_on_helices_at_least_halves_with_their_angle():
    def error(tan_inflow):
        gap = 0.2 * tan_inflow  # which holds Goodman's g
        radii, by_vortices = by_helices(3, tan_inflow, gap)
        return np.abs(by_formula(3, tan_inflow, gap)[1] - by_vortices)[radii > 0.5].max()

    assert error(0.04) > 2 * error(0.02) > 4 * error(0.01)
