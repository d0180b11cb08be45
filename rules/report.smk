"""One page for all the studies that were run."""


rule report:
    input:
        expand("{study}/summary.json", study=plan.studies),
    output:
        "report.html",
    log:
        "logs/report.log",
    conda:
        "../envs/conda.yaml"
    params:
        studies=as_argument(plan.studies),
    shell:
        "python -m meltemi.studies reporting:write {output} {params.studies:q} >{log} 2>&1"
