"""`gradient` on constraints that only evaluation reveals, and when a search is done."""

from dataclasses import replace

import numpy as np
import pytest
from hard_problem import HardProblem, searched

from meltemi.files import read_as
from meltemi.search import quadratic
from meltemi.search.convergence import TOLERANCE
from meltemi.search.history import History, Outcome, Proposal
from meltemi.search.loop import Strategy
from meltemi.search.problem import Problem

BOX = Problem(-np.ones(4), np.ones(4), np.zeros(4))
GRADIENT = Strategy("gradient", 0, 1, 8)


def bowl(x, _=0):
    return Outcome("ok", 1 + float((x - 0.4) @ (x - 0.4)), gradient=list(2 * (x - 0.4)))


def designs(history):
    return np.array([each.design for each in history.proposals])


@pytest.mark.parametrize(("seed", "size", "window"), [(11, 60, 1), (12, 90, 1), (13, 60, 2)])
def test_from_an_infeasible_start_past_cliffs_and_meshes_it_converges_on_slsqps_optimum(
    seed, size, window
):
    hard = HardProblem(seed, size)
    history, converged = hard.search(80, TOLERANCE, window)
    assert not history.outcomes[0].allowed and history.outcomes[0].excess > 0
    assert converged
    assert history.base > 0
    assert history.outcomes[history.best].rank == (0, pytest.approx(hard.optimum(), rel=0.002))
    assert all(map(hard.problem.allows, designs(history)[1:]))
    centres = [each.notes.centre for each in history.proposals if each.notes.centre]
    assert any(history.outcomes[centre].excess > 0 for centre in centres)


@pytest.mark.parametrize("known_before", [True, False])
def test_a_linear_cost_on_an_ellipsoid_converges_by_the_constraints_curvature(known_before):
    weights = np.geomspace(2, 200, 12)

    def evaluate(x, _):
        own = {"constraints": [weights @ x**2 - 1], "constraint_gradients": [[*2 * weights * x]]}
        return Outcome("ok", -x.sum(), gradient=[-1.0] * 12, **({} if known_before else own))

    limit = (lambda x: np.array([weights @ x**2 - 1])) if known_before else None
    problem = Problem(-np.ones(12), np.ones(12), np.zeros(12), inequalities=limit)
    history, converged = searched(problem, evaluate, 45, GRADIENT, TOLERANCE)
    least = -np.sqrt((1 / weights).sum())
    assert converged
    assert history.outcomes[history.best].rank == (0, pytest.approx(least, rel=0.002))


def test_constraints_that_contradict_end_on_the_least_violation_and_never_converge():
    def evaluate(x, _):
        slopes = [[1.0, 0, 0, 0], [-1.0, 0, 0, 0]]
        return replace(bowl(x), constraints=[x[0] + 0.3, -x[0] - 0.1], constraint_gradients=slopes)

    history, converged = searched(BOX, evaluate, 25, GRADIENT, TOLERANCE)
    assert not converged
    assert history.outcomes[history.best].rank == (1, pytest.approx(0.1, abs=0.01))


@pytest.mark.parametrize("method", ["gradient", "trust-region"])
def test_a_lower_tolerance_continues_the_same_designs_and_0_spends_the_budget(method):
    strategy = replace(GRADIENT, method=method)
    short, converged = searched(BOX, bowl, 45, strategy, TOLERANCE)
    whole, stopped = searched(BOX, bowl, len(short.outcomes) + 2, strategy, 0)
    assert converged and not stopped
    assert short.outcomes[short.best].cost == pytest.approx(1, abs=1e-3)
    assert np.array_equal(designs(short), designs(whole)[: len(short.outcomes)])


def test_failed_adjoints_are_counted_and_are_no_convergence():
    history, converged = searched(
        BOX,
        lambda x, _: replace(bowl(x), gradient=None) if x.any() else bowl(x),
        15,
        GRADIENT,
        1e-3,
    )
    assert (converged, history.failed_adjoints) == (False, 15)


def test_a_gain_that_fresh_meshes_do_not_confirm_ends_the_search_on_one():
    bases = {0: BOX.start}

    def flattered(x, mesh):
        drift = x[0] - bases.setdefault(mesh, x)[0]
        slope = np.array(bowl(x).gradient) - [0.1, 0, 0, 0]
        return Outcome("ok", bowl(x).cost - 0.1 * drift, gradient=list(slope))

    history, converged = searched(BOX, flattered, 60, GRADIENT, TOLERANCE, remesh_every=100)
    best = history.outcomes[history.best].cost
    assert converged
    assert best == pytest.approx(bowl(designs(history)[history.best]).cost, rel=TOLERANCE)


def test_a_search_that_remeshes_too_often_to_rest_ends_when_its_fresh_meshes_gain_nothing():
    def rough(x, mesh):
        return replace(bowl(x), cost=bowl(x).cost + 0.002 * np.sin(mesh))

    history, converged = searched(BOX, rough, 80, GRADIENT, TOLERANCE, remesh_every=2)
    assert converged
    assert bowl(designs(history)[history.best]).cost == pytest.approx(1, abs=0.005)


def test_the_trust_radius_outlasts_a_remeshing():
    def slope(x, _):
        return Outcome("ok", 9 - x.sum(), gradient=[-1.0] * 4)

    history = searched(BOX, slope, 5, GRADIENT, remesh_every=4)[0]
    before, fresh, after = (each.notes for each in history.proposals[3:])
    assert fresh.remeshes == 3
    assert after.step > before.step


def test_an_infeasible_fresh_mesh_does_not_lose_the_last_feasible_design():
    proposals = [Proposal(np.zeros(1), base=base) for base in (0, 0, 2, 2)]
    outcomes = [Outcome("ok", *each) for each in ((5, -1), (1, -1), (0.9, 0.01), (2, -1))]
    assert History(proposals[:3], outcomes[:3]).best == 1
    assert History(proposals, outcomes).best == 3


def test_a_stored_outcome_with_one_excess_is_one_constraint(tmp_path):
    text = (
        '{"status": "ok", "cost": 1, "excess": 0.2, "gradient": [1, 2], "excess_gradient": [3, 4]}'
    )
    (tmp_path / "outcome.json").write_text(text)
    outcome = read_as(tmp_path / "outcome.json", Outcome)
    assert outcome.constraint_values.tolist() == [0.2]
    assert outcome.constraint_slopes.tolist() == [[3, 4]]
    assert Outcome("ok", 1.0, constraints=[-1, 0.2]).rank == outcome.rank


def test_the_quadratic_programme_meets_the_kkt_conditions():
    rng = np.random.default_rng(0)
    slope, curvatures = 5 * rng.normal(size=9), rng.uniform(0.1, 9, 9)
    rows, levels = rng.normal(size=(40, 9)), -rng.random(40)
    found = quadratic.minimum(slope, curvatures, rows, levels)
    values = levels + rows @ found.step
    assert slope + curvatures * found.step + found.multipliers @ rows == pytest.approx(0, abs=1e-8)
    assert values.max() < 1e-9 and found.multipliers.min() >= 0
    assert found.multipliers @ values == pytest.approx(0, abs=1e-8)
