"""The product's search rules round benchmarks/analytic.py. loop.py runs this."""

from pathlib import Path

import analytic

from meltemi.studies.search import SearchSettings, add_search
from meltemi.workflow.cluster import SHORT, ClusterSettings
from meltemi.workflow.graph import Graph
from meltemi.workflow.rules import evaluation_job
from meltemi.workflow.session import RUN_JOB, Session

WORKERS = 8


class Benchmark(Session):
    def inputs(self, job):
        """With a barrier, a generation of designs waits for all of the last."""
        awaited = []
        if config["barrier"] and job.rule.name == "search_propose":
            last = (int(job.result.parent.name) - 1) // asked.window * asked.window
            awaited = designs.outcomes[max(last - asked.window, 0) : last]
        return [*super().inputs(job), *awaited]

    def resources(self, job_of, tasks=1):
        return {"workers": int(getattr(job_of, "func", None) is evaluation_job)}


session = Benchmark()
graph = session.graph = Graph(Path(), ClusterSettings())
asked = SearchSettings(method="de", budget=config["budget"], window=2 * WORKERS, population=60)
task = analytic.Task(config["mean_s"])
designs = add_search(graph, "analytic", analytic.STEPS, task, asked, SHORT)
graph.write()


rule all:
    input:
        designs.outcomes,


include: "../rules/jobs.smk"
include: "../rules/search.smk"
