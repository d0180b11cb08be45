"""The search loop, for each plan in `searches`, which gives them by their folders.

Proposal i waits for proposal i - 1 and for outcome i - window. The graph is therefore static, a
window of designs is in flight, and there is no barrier.
"""

import re
from pathlib import Path

from meltemi.search.store import outcome_file, proposal_file, strategy_file

SEARCH = Path("{search}")


wildcard_constraints:
    search="|".join(map(re.escape, searches)),
    number=r"[1-9]\d*",


# Each proposal waits for the last, so none may wait in a cluster's queue too.
localrules:
    search_start,
    search_propose,


rule search_start:
    input:
        lambda w: ancient(str(searches[w.search].baseline)),
    output:
        strategy=strategy_file(SEARCH),
        proposal=proposal_file(SEARCH, 0),
        outcome=outcome_file(SEARCH, 0),
    log:
        "logs/{search}/start.log",
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(SHORT),
    params:
        step=lambda w: searches[w.search].steps.start,
        strategy=lambda w: as_argument(searches[w.search].strategy),
        task=lambda w: searches[w.search].task,
    shell:
        "python -m meltemi.studies {params.step}"
        " {input} {output.strategy} {params.strategy:q} {params.task:q} >{log} 2>&1"


rule search_propose:
    input:
        baseline=lambda w: ancient(str(searches[w.search].baseline)),
        strategy=ancient(str(strategy_file(SEARCH))),
        awaited=lambda w: [ancient(str(at)) for at in searches[w.search].awaited(int(w.number))],
    output:
        proposal_file(SEARCH, "{number}"),
    log:
        "logs/{search}/propose-{number}.log",
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(SHORT),
    params:
        step=lambda w: searches[w.search].steps.propose,
        task=lambda w: searches[w.search].task,
    shell:
        "python -m meltemi.studies {params.step}"
        " {input.baseline} {input.strategy} {wildcards.number} {params.task:q} >{log} 2>&1"


rule search_evaluate:
    input:
        baseline=lambda w: ancient(str(searches[w.search].baseline)),
        proposal=ancient(str(proposal_file(SEARCH, "{number}"))),
    output:
        outcome_file(SEARCH, "{number}"),
    log:
        "logs/{search}/evaluate-{number}.log",
    # Oldest first, and after proposals: a design that is passed over holds up the whole window.
    priority: lambda w: -int(w.number)
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(lambda w: searches[w.search].cost),
    params:
        step=lambda w: searches[w.search].steps.evaluate,
        task=lambda w: searches[w.search].task,
    shell:
        "python -m meltemi.studies {params.step}"
        " {input.baseline} {input.proposal} {output} {params.task:q} >{log} 2>&1"
