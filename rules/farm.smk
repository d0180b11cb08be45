"""The farm study: a fit to any measurements, the yaw table in parts, FLORIS, and the results.

Files under farm/work are named by all that they depend on, so their ages mean nothing: ancient.
"""

farm = plan.farm
FARM_STEP = "NUMBA_NUM_THREADS={threads} OPENBLAS_NUM_THREADS=1 python -m meltemi.studies .farm."


rule farm_fit:
    output:
        "farm/work/fit-{key}.json",
    log:
        "logs/farm/fit-{key}.log",
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(farm.cost),
    params:
        plan=as_argument(farm),
    shell:
        FARM_STEP + "steps:fit {output} {params.plan:q} >{log} 2>&1"


rule farm_steer:
    input:
        [ancient(farm.fit)] if farm.refits else [],
    output:
        "farm/work/{key}/{part}.npz",
    log:
        "logs/farm/steer-{key}-{part}.log",
    conda:
        "../envs/conda.yaml"
    threads: 8
    resources:
        **resources_for(farm.cost),
    params:
        plan=as_argument(farm),
    shell:
        FARM_STEP + "steps:steer {output} {params.plan:q} >{log} 2>&1"


rule farm_floris:
    input:
        ancient(farm.parts),
    output:
        "farm/work/floris-{key}.json",
    log:
        "logs/farm/floris-{key}.log",
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(farm.cost),
    params:
        plan=as_argument(farm),
    shell:
        FARM_STEP + "steps:floris {output} {params.plan:q} >{log} 2>&1"


rule farm_publish:
    input:
        [path for path in (*farm.parts, farm.fit, farm.second_opinion) if path],
        session.if_stale("farm/summary.json"),
    output:
        summary="farm/summary.json",
        files=multiext("farm/", "yaw.csv", "yaw_rounded.csv", "turbines.csv", "flow.vtu"),
    log:
        "logs/farm/publish.log",
    conda:
        "../envs/conda.yaml"
    threads: 4
    resources:
        **resources_for(farm.cost),
    params:
        plan=as_argument(farm),
    shell:
        FARM_STEP + "publishing:publish {output.summary} {params.plan:q} >{log} 2>&1"
