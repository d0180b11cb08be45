"""One page for all the studies that were run."""


rule report:
    input:
        expand("{study}/summary.json", study=plan.studies),
        session.if_stale("report.html"),
    output:
        "report.html",
    log:
        "logs/report.log",
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(REPORTING),
    params:
        studies=as_argument(plan.studies),
        key=plan.key,
    shell:
        "python -m meltemi.studies .reporting:write {output} {params.studies:q} {params.key}"
        " >{log} 2>&1"
