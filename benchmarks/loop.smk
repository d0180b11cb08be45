"""The product's search rules round benchmarks/analytic.py. loop.py runs this."""

from pathlib import Path

from meltemi.search.loop import Strategy
from meltemi.studies.cluster import SHORT
from meltemi.studies.provenance import as_argument
from meltemi.studies.searching import SearchPlan, Steps

WORKERS = 8


class WithBarrier(SearchPlan):
    """A generation of as many designs as the window holds waits for all of the last."""

    def awaited(self, number):
        size = self.strategy.window
        last = (number - 1) // size * size
        return super().awaited(number) + self.outcomes[max(last - size, 0) : last]


def resources_for(cost):
    """Only a solution's cost is given as a function."""
    return {"workers": int(callable(cost))}


search = (WithBarrier if config["barrier"] else SearchPlan)(
    Path("search"),
    Strategy("de", seed=0, window=2 * WORKERS, population=60),
    config["budget"],
    Path(workflow.snakefile),
    Steps("analytic:start", "analytic:propose", "analytic:evaluate"),
    as_argument(config["mean_s"]),
    SHORT,
)
searches = {"search": search}


rule all:
    input:
        search.outcomes,


include: "../rules/search.smk"
