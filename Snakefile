"""meltemi: one settings file in, one report out. See README.md."""

from meltemi.studies.planning import prepare
from meltemi.studies.terminal import print_summary
from meltemi.workflow.session import session_of

# Reads --configfile, or else config.yaml, and moves into results/, or else --directory.
session = session_of(workflow, prepare, print_summary)
graph = session.graph

# Every job is this command: its spec in, and its result out.
RUN_JOB = (
    "NUMBA_NUM_THREADS={threads} OPENBLAS_NUM_THREADS=1"
    " python -m meltemi.workflow {params.spec} {output[0]} >{log} 2>&1"
)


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
