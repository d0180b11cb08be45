"""The custom study round its search: the baseline, and the results."""

custom = plan.custom


localrules:
    custom_publish,


rule custom_baseline:
    output:
        custom.search.baseline,
    log:
        "logs/custom/baseline.log",
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(custom.search.cost),
    params:
        task=custom.search.task,
    shell:
        "python -m meltemi.studies .custom.steps:baseline {output} {params.task:q} >{log} 2>&1"


rule custom_publish:
    input:
        [ancient(str(path)) for path in custom.search.outcomes],
        session.if_stale("custom/summary.json"),
    output:
        summary="custom/summary.json",
        history="custom/history.csv",
    log:
        "logs/custom/publish.log",
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(SHORT),
    params:
        plan=as_argument(custom),
    shell:
        "python -m meltemi.studies .custom.publishing:publish"
        " {output.summary} {params.plan:q} >{log} 2>&1"
