"""The turbine study: shrouds under a uniform disc, the blades in the flow, and the comparison."""

turbine = plan.turbine
loadings = {sweep.result.parent.name: sweep for sweep in turbine.loadings.values()}


rule turbine_loadings:
    input:
        lambda wildcards: ancient(str(loadings[wildcards.key].profile)),
    output:
        "turbine/work/{key}/loadings.json",
    log:
        "logs/turbine/loadings-{key}.log",
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(turbine.cost),
    params:
        sweep=lambda wildcards: as_argument(loadings[wildcards.key]),
    shell:
        "python -m meltemi.studies .turbine.sweeping:loadings {output} {params.sweep:q} >{log} 2>&1"


rule turbine_curve:
    input:
        ancient("blade/summary.json"),
    output:
        turbine.curve.result,
    log:
        "logs/turbine/curve.log",
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(turbine.cost),
    params:
        sweep=as_argument(turbine.curve),
        blade=as_argument(turbine.blade),
    shell:
        "python -m meltemi.studies .turbine.sweeping:curve"
        " {input} {output} {params.sweep:q} {params.blade:q} >{log} 2>&1"


rule turbine_publish:
    input:
        blade="blade/summary.json",
        sweeps=[turbine.curve.result, *turbine.sources.loadings.values()],
        news=session.if_stale("turbine/summary.json"),
    output:
        summary="turbine/summary.json",
        tables=multiext("turbine/", "cp.csv", "loadings.csv", "flow.vtu"),
    log:
        "logs/turbine/publish.log",
    conda:
        "../envs/conda.yaml"
    threads: 4
    resources:
        **resources_for(turbine.cost),
    params:
        plan=as_argument(turbine),
    shell:
        "NUMBA_NUM_THREADS={threads} OPENBLAS_NUM_THREADS=1"
        " python -m meltemi.studies .turbine.publishing:publish"
        " {input.blade} {output.summary} {params.plan:q} >{log} 2>&1"
