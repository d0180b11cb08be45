"""The search loop, for the plan named `search`.

Proposal i waits for proposal i - 1 and for outcome i - window. The graph is therefore static, a
window of designs is in flight, and there is no barrier.
"""

from meltemi.search.store import outcome_file, proposal_file, strategy_file


wildcard_constraints:
    number=r"[1-9]\d*",


# Each proposal waits for the last, so none may wait in a cluster's queue too.
localrules:
    search_start,
    search_propose,


rule search_start:
    input:
        ancient(str(search.baseline)),
    output:
        strategy=strategy_file(search.folder),
        proposal=proposal_file(search.folder, 0),
        outcome=outcome_file(search.folder, 0),
    log:
        f"logs/search-{search.folder.name}/start.log",
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(SHORT),
    params:
        step=search.steps.start,
        strategy=as_argument(search.strategy),
        task=search.task,
    shell:
        "python -m meltemi.studies {params.step}"
        " {input} {output.strategy} {params.strategy:q} {params.task:q} >{log} 2>&1"


rule search_propose:
    input:
        baseline=ancient(str(search.baseline)),
        strategy=ancient(str(strategy_file(search.folder))),
        awaited=lambda w: [ancient(str(path)) for path in search.awaited(int(w.number))],
    output:
        proposal_file(search.folder, "{number}"),
    log:
        f"logs/search-{search.folder.name}/propose-{{number}}.log",
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(SHORT),
    params:
        step=search.steps.propose,
        task=search.task,
    shell:
        "python -m meltemi.studies {params.step}"
        " {input.baseline} {input.strategy} {wildcards.number} {params.task:q} >{log} 2>&1"


rule search_evaluate:
    input:
        baseline=ancient(str(search.baseline)),
        proposal=ancient(str(proposal_file(search.folder, "{number}"))),
    output:
        outcome_file(search.folder, "{number}"),
    log:
        f"logs/search-{search.folder.name}/evaluate-{{number}}.log",
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(search.cost),
    params:
        step=search.steps.evaluate,
        task=search.task,
    shell:
        "python -m meltemi.studies {params.step}"
        " {input.baseline} {input.proposal} {output} {params.task:q} >{log} 2>&1"
