"""When a search is done, and when it needs a fresh mesh.

The *optimality* is the gain that a search is still making or foresees, as a share of its cost. Each
proposal notes it, and the search ends before the first whose optimality is below the tolerance. No
proposal depends on the tolerance, so a lower one continues the same search.
"""

from collections.abc import Callable
from dataclasses import dataclass

from meltemi.arrays import FloatArray
from meltemi.search.history import History

TOLERANCE = 2e-4
_STALL_DESIGNS, _LEAST_GAIN = 10, 5e-4  # in so many, the cost should fall by this share
_FRESH_MESHES = 4  # within the limits, whose best is set against that of all before
_MESH_NOISE = 0.01  # a greater loss on a fresh mesh is another flow, from which to search on


@dataclass(frozen=True)
class Remeshing:
    """How a problem is rebuilt round one of its designs, which is given by its number."""

    is_distorted: Callable[[int], bool]
    restart: Callable[[int], FloatArray]  # the same design, in the rebuilt problem's variables


def optimality(own: History, foreseen_gain: float | None, designs: int) -> float | None:
    """The greater of the foreseen gain and that of the last so many designs on one mesh. None until
    those can be judged, and whenever most of them have failed."""
    grade, earlier = min((each.rank for each in own.outcomes[:-designs]), default=(3, 0.0))
    failed = sum(each.cost is None for each in own.outcomes[-designs:])
    if grade or foreseen_gain is None or 2 * failed > designs:
        return None
    cost = own.outcomes[own.best].rank[1]
    return _share(max(earlier - cost, foreseen_gain), cost, earlier)


def over_meshes(history: History, on_this_mesh: float | None) -> float | None:
    """The optimality of a search that remeshes: the least of three measures.

    The first also counts the gain since the last fresh mesh, as that may be the mesh's doing. The
    second is what that mesh gained on those before, if the search had come to rest. The third is
    what the last few gained, since a search whose every step remeshes never comes to rest."""
    own = history.on_base()[1]
    (grade, cost), fresh = own.outcomes[own.best].rank, own.outcomes[0]
    if grade or fresh.cost is None:
        return None
    measures = []
    if on_this_mesh is not None:
        measures.append(max(on_this_mesh, _share(abs(fresh.cost - cost), cost, fresh.cost)))
    bases = [each for each in history.solved if history.proposals[each].base == each][:-1]
    grade, earlier = min((history.outcomes[each].rank for each in bases), default=(3, 0.0))
    if history.proposals[history.base].notes.at_rest and grade == 0:
        change = _share(earlier - cost, cost, earlier)
        measures += [max(change, 0.0)] if change > -_MESH_NOISE else []
    fresh_ranks = [history.outcomes[each].rank for each in (*bases, history.base)]
    costs = [cost for grade, cost in fresh_ranks if grade == 0]
    if len(costs) > _FRESH_MESHES:
        before, since = min(costs[:-_FRESH_MESHES]), min(costs[-_FRESH_MESHES:])
        change = _share(before - since, before, since)
        measures += [max(change, 0.0)] if change > -_MESH_NOISE else []
    return min(measures, default=None)


def is_at_rest(own: History, on_this_mesh: float | None) -> bool:
    """Whether the search has converged on this mesh, or has stalled."""
    stalled = optimality(own, 0.0, _STALL_DESIGNS)
    return (on_this_mesh is not None and on_this_mesh < TOLERANCE) or (
        stalled is not None and stalled < _LEAST_GAIN
    )


def may_remesh(history: History, number: int) -> bool:
    return not (
        number == history.base
        or any(each.notes.remeshes is not None for each in history.pending)
        or any(each.notes.remeshes == number for each in history.proposals)
    )


def _share(gain: float, *costs: float) -> float:
    return gain / (max(map(abs, costs)) or 1.0)
