from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

from meltemi.errors import RunError
from meltemi.files import write_json
from meltemi.search import de, gaussian, store
from meltemi.search.history import History, Notes, Outcome, Proposal
from meltemi.search.loop import Strategy, next_proposal, window_for
from meltemi.search.problem import Problem, nearest_allowed

BOX = Problem(-np.ones(6), np.ones(6), np.zeros(6))
TARGET = np.array([0.6, -0.3, 0.2, 0.5, -0.7, 1.5])  # the last lies beyond its bound
SAMPLING = ["trust-region", "de"]
METHODS = [*SAMPLING, "gradient"]


def bowl(design):
    return Outcome(
        "ok", float(((design - TARGET) ** 2).sum()), gradient=list(2 * (design - TARGET))
    )


def search(problem, method, budget, evaluate=bowl, window=2, seed=0):
    strategy = Strategy(method, seed, window, population=8)
    proposals = [Proposal(problem.start)]
    outcomes = [replace(evaluate(problem.start), allowed=problem.allows(problem.start))]
    for number in range(1, budget + 1):
        known = History(proposals, outcomes[: strategy.last_known(number) + 1])
        proposals.append(next_proposal(problem, strategy, known))
        outcomes.append(evaluate(proposals[-1].design))
    return History(proposals, outcomes)


def designs(history):
    return np.array([proposal.design for proposal in history.proposals])


@pytest.mark.parametrize("window", [1, 4])
def test_trust_region_finds_the_constrained_optimum(window):
    history = search(BOX, "trust-region", 50, window=window)
    assert designs(history)[history.best] == pytest.approx(np.clip(TARGET, -1, 1), abs=0.03)


@pytest.mark.parametrize("window", [1, 2])
def test_gradients_follow_a_curved_valley_nearly_to_its_end(window):
    def valley(x):
        return Outcome("ok", rosen(2 * x), gradient=list(2 * rosen_der(2 * x)))

    # The last of its flat floor would take steps that count as near-duplicates.
    history = search(BOX, "gradient", 60 * window, valley, window)
    assert history.outcomes[history.best].cost < 0.01 * history.outcomes[0].cost


@pytest.mark.parametrize("known_before", [True, False])
def test_gradients_end_on_a_curved_limit(known_before):
    def measured(x):
        return replace(bowl(x), excess=x @ x - 1, excess_gradient=list(2 * x))

    ball = replace(BOX, inequalities=lambda x: np.array([x @ x - 1]))
    history = search(*((ball, "gradient", 30) if known_before else (BOX, "gradient", 30, measured)))
    found = designs(history)[history.best]
    assert found @ found <= 1
    assert found == pytest.approx(TARGET / np.linalg.norm(TARGET), abs=0.02)


def test_after_a_rebuild_only_designs_on_the_new_base_and_the_old_bases_can_be_best():
    proposals = [Proposal(np.zeros(1), base=base) for base in (0, 0, 2, 0, 2, 5)]
    outcomes = [Outcome("ok", cost) for cost in (5.0, 1.0, 3.0, 0.0, 2.0)] + [Outcome("diverged")]
    history = History(proposals, outcomes)
    assert (history.base, history.best, history.on_base()[0]) == (2, 4, [2, 4])


def test_screened_evolution_improves_and_reports_its_surrogates():
    history = search(BOX, "de", 80)
    assert history.outcomes[history.best].cost < 0.5 * history.outcomes[0].cost
    late = [proposal.notes for proposal in history.proposals[20:]]
    assert sum(notes.screened_out for notes in late) > 0
    assert all(notes.mlp_error > 0 and notes.rbf_error > 0 for notes in late)


@pytest.mark.parametrize("method", METHODS)
def test_every_design_is_new_and_meets_constraints_that_the_start_breaks(method):
    problem = replace(
        BOX, equalities=np.ones((1, 6)), inequalities=lambda x: np.array([x[0] + 0.2])
    )
    history = search(problem, method, 30)
    found = designs(history)[1:]
    # A design may lie 1e-7 off the plane in the unit box, which is 2 √6 times as much in this sum.
    assert found.sum(axis=1) == pytest.approx(0, abs=5e-7)
    assert found[:, 0].max() <= -0.2
    assert np.abs(found).max() <= 1
    assert len(np.unique(found.round(3), axis=0)) == 30
    assert history.best != 0


@pytest.mark.parametrize("method", SAMPLING)
def test_the_seed_decides_the_designs(method):
    first, again, other = (designs(search(BOX, method, 14, seed=seed)) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


@pytest.mark.parametrize("method", METHODS)
def test_a_failure_never_ranks_best_and_the_search_goes_on(method):
    history = search(BOX, method, 40, lambda x: Outcome("diverged") if x[0] > 0.3 else bowl(x))
    assert len(history.solved) < 41
    assert history.outcomes[history.best].cost < 0.7 * history.outcomes[0].cost


@pytest.mark.parametrize("method", METHODS)
def test_a_search_in_which_all_fails_stops_with_the_cause(method):
    with pytest.raises(RunError, match=r"8 of the last 8 designs failed.*diverged: badly"):
        search(BOX, method, 40, lambda x: Outcome("diverged: badly") if x.any() else bowl(x))


def test_trust_region_learns_a_limit_that_only_evaluation_reveals():
    history = search(BOX, "trust-region", 60, lambda x: replace(bowl(x), excess=x[0] + 0.1))
    expected = [-0.1, *np.clip(TARGET[1:], -1, 1)]
    assert history.outcomes[history.best].excess <= 0
    assert designs(history)[history.best] == pytest.approx(expected, abs=0.06)


@pytest.mark.parametrize("method", METHODS)
def test_a_flat_objective_still_fills_its_budget(method):
    flat = Outcome("ok", 1.0, gradient=[0.0] * 6)
    assert len(search(BOX, method, 20, lambda _: flat, window=30).proposals) == 21
    assert search(BOX, method, 20, lambda _: flat).best == 0


def test_the_window_is_twice_the_workers_unless_the_budget_is_small():
    assert window_for("trust-region", 60, workers=2) == 4
    assert window_for("trust-region", 60, workers=64) == 5
    assert window_for("de", 10_500, workers=64) == 128
    assert window_for("de", 1, workers=64) == 1


def test_repair_is_the_projection_onto_the_constraints():
    problem = replace(BOX, equalities=np.ones((1, 6)))
    design = np.array([0.9, 0.3, 0, 0, 0, 0])
    repaired = problem.from_unit(nearest_allowed(problem, problem.to_unit(design)))
    assert repaired == pytest.approx(design - 0.2, abs=1e-6)


@pytest.mark.parametrize("budget", [1, 3, 7, 1234])
def test_evolution_spends_exactly_its_budget(budget):
    counts = []

    def costs_of(batch):
        counts.append(len(batch))
        return batch.sum(axis=1)

    found = de.evolve(BOX, costs_of, budget, np.random.default_rng(0))
    assert sum(counts) == found.evaluations[-1] == budget


def test_evolution_converges_beside_a_region_of_failures():
    def costs_of(batch):
        return np.where(batch[:, 1] > 0, np.nan, ((batch - TARGET) ** 2).sum(axis=1))

    found = de.evolve(BOX, costs_of, 12_000, np.random.default_rng(0))
    assert found.design == pytest.approx(np.clip(TARGET, -1, 1), abs=1e-3)
    assert found.failed > 0


def test_a_draw_passes_through_the_samples_and_has_the_gradient_that_it_states():
    rng = np.random.default_rng(0)
    inputs = rng.random((12, 3))
    values = np.sin(4 * inputs).sum(axis=1)
    draw = gaussian.fit(inputs, values, 0.1).posterior_sample(rng, 1.0)
    assert [draw.value_and_gradient(point)[0] for point in inputs] == pytest.approx(
        values, abs=0.15
    )
    point = np.full(3, 0.4)
    slopes = [
        (draw.value_and_gradient(point + step)[0] - draw.value_and_gradient(point - step)[0]) / 2e-5
        for step in 1e-5 * np.eye(3)
    ]
    assert draw.value_and_gradient(point)[1] == pytest.approx(slopes, rel=1e-4)


def test_a_long_history_reads_the_same_from_its_packs(tmp_path):
    designs = np.random.default_rng(0).random((230, 3))
    outcomes = [Outcome("ok", at / 7) if at % 5 else Outcome("diverged") for at in range(230)]
    for at, (design, outcome) in enumerate(zip(designs, outcomes, strict=True)):
        write_json(store.proposal_file(tmp_path, at), Proposal(design, Notes(place=at)))
        write_json(store.outcome_file(tmp_path, at), outcome)
    for proposals, known in [(230, 226), (230, 226), (103, 99), (101, 100)]:
        history = store.read_history(tmp_path, proposals, known)
        assert np.array_equal([each.design for each in history.proposals], designs[:proposals])
        assert [each.notes.place for each in history.proposals] == list(range(proposals))
        assert history.outcomes == outcomes[:known]
    assert len(list(tmp_path.glob("packs/*"))) == 2
