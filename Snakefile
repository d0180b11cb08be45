"""meltemi: one settings file in, one report out. See README.md."""

from meltemi.studies.provenance import as_argument
from meltemi.studies.workflow import Session

# Reads --configfile, or else config.yaml, and moves into results/, or else --directory.
session = Session(workflow)
plan = session.plan


rule all:
    input:
        "report.html",


if plan.shroud:

    include: "rules/shroud.smk"
    include: "rules/search.smk"


if plan.blade:

    include: "rules/blade.smk"


include: "rules/report.smk"


onstart:
    session.start()


onsuccess:
    session.finish()


onerror:
    session.fail(log)
