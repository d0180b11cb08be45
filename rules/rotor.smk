"""The rotor study: a mesh, a solution and its reading for each flow; then the BEM beside them.

Files under rotor/work are named by all that they depend on, so their ages mean nothing: ancient.
"""

from meltemi.studies.cluster import mpi_request

rotor = plan.rotor
tasks = session.tasks_of(rotor.tasks)


def flow_of(wildcards):
    return rotor.flow_in(wildcards.key)


localrules:
    rotor_publish,


rule rotor_mesh:
    output:
        "rotor/work/{key}/mesh.json",
    log:
        "logs/rotor/mesh-{key}.log",
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(lambda wildcards: flow_of(wildcards).handling),
    params:
        settings=as_argument(rotor.settings),
        shape=lambda wildcards: as_argument(flow_of(wildcards).shape),
    shell:
        "python -m meltemi.studies .rotor.cfd:mesh"
        " {output} {params.settings:q} {params.shape:q} >{log} 2>&1"


rule rotor_solve:
    input:
        ancient("rotor/work/{key}/mesh.json"),
    output:
        "rotor/work/{key}/{until}/solved.json",
    log:
        "logs/rotor/solve-{key}-{until}.log",
    conda:
        "../envs/conda.yaml"
    threads: tasks
    resources:
        **resources_for(lambda wildcards: flow_of(wildcards).solving(tasks)),
        **mpi_request(plan.cluster, tasks),
    params:
        flow=lambda wildcards: as_argument(flow_of(wildcards)),
        launch=as_argument({"tasks": tasks, "launcher": session.launcher}),
    shell:
        "python -m meltemi.studies .rotor.cfd:solve"
        " {input} {output} {params.flow:q} {params.launch:q} >{log} 2>&1"


rule rotor_examine:
    input:
        ancient("rotor/work/{key}/{until}/solved.json"),
    output:
        "rotor/work/{key}/{until}/result.json",
    log:
        "logs/rotor/examine-{key}-{until}.log",
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(lambda wildcards: flow_of(wildcards).handling),
    params:
        flow=lambda wildcards: as_argument(flow_of(wildcards)),
    shell:
        "python -m meltemi.studies .rotor.cfd:examine {input} {output} {params.flow:q} >{log} 2>&1"


rule rotor_publish:
    input:
        [flow.result for flow in rotor.flows],
        session.if_stale("rotor/summary.json"),
    output:
        summary="rotor/summary.json",
        tables=multiext("rotor/", "map.csv", "power_curve.csv", "stations.csv", "loads.csv"),
    log:
        "logs/rotor/publish.log",
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(SHORT),
    params:
        plan=as_argument(rotor),
        key=rotor.key,
    shell:
        "NUMBA_NUM_THREADS=1 python -m meltemi.studies .rotor.publishing:publish"
        " {output.summary} {params.plan:q} {params.key} >{log} 2>&1"
