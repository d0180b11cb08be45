"""The search loop. Proposal i waits for proposal i - 1 and for outcome i - window.

The graph is therefore static, a window of designs is in flight, and there is no barrier.
"""

from meltemi.search.store import outcome_file, proposal_file

search, strategy = plan.shroud.search, plan.shroud.strategy


wildcard_constraints:
    number=r"[1-9]\d*",


rule search_start:
    input:
        ancient(str(plan.shroud.sources.baseline)),
    output:
        strategy=search / "strategy.json",
        proposal=proposal_file(search, 0),
        outcome=outcome_file(search, 0),
    log:
        f"logs/search-{search.name}/start.log",
    conda:
        "../envs/conda.yaml"
    params:
        space=as_argument(plan.shroud.space),
        strategy=as_argument(strategy),
    shell:
        "python -m meltemi.studies shroud.proposing:start"
        " {input} {output.strategy} {params.space:q} {params.strategy:q} >{log} 2>&1"


rule search_propose:
    input:
        profile=ancient(str(plan.shroud.profile)),
        strategy=ancient(str(search / "strategy.json")),
        previous=lambda w: ancient(str(proposal_file(search, int(w.number) - 1))),
        known=lambda w: ancient(str(outcome_file(search, strategy.last_known(int(w.number))))),
    output:
        proposal_file(search, "{number}"),
    log:
        f"logs/search-{search.name}/propose-{{number}}.log",
    conda:
        "../envs/conda.yaml"
    params:
        space=as_argument(plan.shroud.space),
    shell:
        "python -m meltemi.studies shroud.proposing:propose"
        " {input.profile} {input.strategy} {wildcards.number} {params.space:q} >{log} 2>&1"


rule search_evaluate:
    input:
        baseline=ancient(str(plan.shroud.sources.baseline)),
        proposal=ancient(str(proposal_file(search, "{number}"))),
    output:
        outcome_file(search, "{number}"),
    log:
        f"logs/search-{search.name}/evaluate-{{number}}.log",
    conda:
        "../envs/conda.yaml"
    params:
        space=as_argument(plan.shroud.space),
        job=as_argument(plan.shroud.design_job),
    shell:
        "python -m meltemi.studies shroud.evaluating:evaluate"
        " {input.baseline} {input.proposal} {output} {params.space:q} {params.job:q} >{log} 2>&1"
