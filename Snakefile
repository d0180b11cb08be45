"""meltemi: one settings file in, one report out. See README.md."""

from meltemi.studies.cluster import REPORTING, SHORT
from meltemi.studies.provenance import as_argument
from meltemi.studies.workflow import session_of

# Reads --configfile, or else config.yaml, and moves into results/, or else --directory.
session = session_of(workflow)
plan, searches, resources_for = session.plan, session.plan.searches, session.resources_for


rule all:
    input:
        "report.html",


if searches:

    include: "rules/search.smk"


if plan.shroud:

    include: "rules/shroud.smk"


if plan.blade:

    include: "rules/blade.smk"


if plan.turbine:

    include: "rules/turbine.smk"


if plan.rotor:

    include: "rules/rotor.smk"


if plan.noise:

    include: "rules/noise.smk"


if plan.farm:

    include: "rules/farm.smk"


if plan.custom:

    include: "rules/custom.smk"


include: "rules/report.smk"


onstart:
    session.start()


onsuccess:
    session.finish()


onerror:
    session.fail(log)
