"""meltemi: one settings file in, one report out. See README.md."""

from meltemi.studies.planning import prepare
from meltemi.studies.terminal import print_summary
from meltemi.workflow.session import RUN_JOB, session_of

# Reads --configfile, or else config.yaml, and moves into results/, or else --directory.
session = session_of(workflow, prepare, print_summary)
graph = session.graph


rule all:
    input:
        "report.html",


include: "rules/jobs.smk"


if graph.searches:

    include: "rules/search.smk"


onstart:
    session.start()


onerror:
    session.fail(log)
