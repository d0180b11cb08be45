"""The shroud study round its search: profile, fresh meshes and flows, selection, results.

Files under shroud/work are named by all that they depend on, so their ages mean nothing: ancient.
"""

from meltemi.search.store import strategy_file

shroud = plan.shroud


localrules:
    shroud_profile,
    shroud_select,
    shroud_publish,


rule shroud_profile:
    output:
        shroud.profile,
    log:
        "logs/shroud/profile.log",
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(SHORT),
    params:
        source=as_argument(shroud.settings.profile),
        key=shroud.profile.stem,
    shell:
        "python -m meltemi.studies .shroud.inputs:store_profile"
        " {output} {params.source:q} {params.key} >{log} 2>&1"


rule shroud_mesh:
    input:
        lambda wildcards: ancient(str(shroud.flows[wildcards.key].profile)),
    output:
        "shroud/work/flows/{key}/mesh.vtu",
    log:
        "logs/shroud/mesh-{key}.log",
    group:
        "flow"
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(SHORT),
    params:
        sizes=lambda wildcards: as_argument(shroud.flows[wildcards.key].sizes),
    shell:
        "python -m meltemi.studies .shroud.flows:mesh {input} {output} {params.sizes:q} >{log} 2>&1"


rule shroud_flow:
    input:
        ancient("shroud/work/flows/{key}/mesh.vtu"),
    output:
        "shroud/work/flows/{key}/result.json",
    log:
        "logs/shroud/flow-{key}.log",
    group:
        "flow"
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(lambda wildcards: shroud.flows[wildcards.key].cost),
    params:
        job=lambda wildcards: as_argument(shroud.flows[wildcards.key].job),
        required=lambda wildcards: as_argument(shroud.flows[wildcards.key].required),
    shell:
        "python -m meltemi.studies .shroud.flows:solve"
        " {input} {output} {params.job:q} {params.required} >{log} 2>&1"


rule shroud_select:
    input:
        baseline=ancient(str(shroud.sources.baseline)),
        strategy=ancient(str(strategy_file(search.folder))),
        outcomes=[ancient(str(path)) for path in search.outcomes],
    output:
        selection=shroud.sources.selection,
        profile=shroud.sources.selection.with_name("profile.csv"),
    log:
        "logs/shroud/select.log",
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(SHORT),
    params:
        budget=search.budget,
        space=as_argument(shroud.space),
    shell:
        "python -m meltemi.studies .shroud.concluding:select {input.baseline}"
        " {input.strategy} {params.budget} {output.selection} {params.space:q} >{log} 2>&1"


rule shroud_publish:
    input:
        shroud.sources.selection,
        shroud.sources.checks,
        session.if_stale("shroud/summary.json"),
    output:
        summary="shroud/summary.json",
        history="shroud/history.csv",
        flows=expand("shroud/{name}/flow.vtu", name=["baseline", "best"]),
    log:
        "logs/shroud/publish.log",
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(SHORT),
    params:
        sources=as_argument(shroud.sources),
        settings=as_argument(shroud.settings),
        key=shroud.key,
    shell:
        "python -m meltemi.studies .shroud.concluding:publish"
        " {output.summary} {params.sources:q} {params.settings:q} {params.key} >{log} 2>&1"
