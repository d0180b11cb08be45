"""Which design wins, when some owe their figure to a warm start."""

import numpy as np
import pytest

from meltemi.search.history import History, Notes, Outcome, Proposal
from meltemi.studies.envelope.confirm import winner

COSTS = [-0.5, -0.6, -0.65, -0.7, -0.7001, -0.72]
HISTORY = History([Proposal(np.zeros(1))] * len(COSTS), [Outcome("ok", cost) for cost in COSTS])


def test_a_best_design_that_holds_within_the_meshes_noise_wins():
    assert winner(HISTORY, lambda at: Outcome("ok", 0.99 * COSTS[at])) == (5, 0)


@pytest.mark.parametrize(
    "stalled", [Outcome("ok", -0.55), Outcome("not steady"), Outcome("ok", -0.72, excess=0.2)]
)
def test_designs_that_stall_from_the_free_stream_give_way_and_their_twins_are_not_tried(stalled):
    tried = []

    def afresh(number):
        tried.append(number)
        return stalled if number > 2 else Outcome("ok", COSTS[number])

    assert winner(HISTORY, afresh) == (2, 2)
    assert tried == [5, 4, 2]


def test_a_design_with_a_mesh_of_its_own_is_the_last_resort():
    assert winner(HISTORY, lambda _: Outcome("not steady")) == (0, 4)


def test_a_search_that_went_over_a_cliff_keeps_what_it_gained_before():
    fresh = Proposal(np.zeros(1), Notes(remeshes=3), base=4)
    outcomes = [*HISTORY.outcomes[:4], Outcome("ok", -0.45)]
    history = History([*HISTORY.proposals[:4], fresh], outcomes)
    assert history.best == 0
    assert winner(history, lambda at: Outcome("ok", COSTS[at])) == (2, 1)
