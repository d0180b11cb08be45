"""The shroud study round its search: profile, fresh meshes and flows, selection, results.

Files under shroud/work are named by all that they depend on, so their ages mean nothing: ancient.
"""

from meltemi.search.store import strategy_file

shroud = plan.shroud
# The turbine study may add a second search, to compare with.
shrouds = {str(each.search.folder): each for each in plan.shrouds}
flows = {key: flow for each in plan.shrouds for key, flow in each.flows.items()}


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
        lambda wildcards: ancient(str(flows[wildcards.key].profile)),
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
        sizes=lambda wildcards: as_argument(flows[wildcards.key].sizes),
        body=lambda wildcards: as_argument(flows[wildcards.key].body),
    shell:
        "python -m meltemi.studies .shroud.flows:mesh"
        " {input} {output} {params.sizes:q} {params.body:q} >{log} 2>&1"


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
        **resources_for(lambda wildcards: flows[wildcards.key].cost),
    params:
        job=lambda wildcards: as_argument(flows[wildcards.key].job),
        required=lambda wildcards: as_argument(flows[wildcards.key].required),
        selection=lambda wildcards: as_argument(flows[wildcards.key].selection),
    shell:
        "python -m meltemi.studies .shroud.flows:solve"
        " {input} {output} {params.job:q} {params.required} {params.selection:q} >{log} 2>&1"


rule shroud_select:
    input:
        baseline=lambda w: ancient(str(searches[w.search].baseline)),
        strategy=ancient(str(strategy_file(SEARCH))),
        outcomes=lambda w: [ancient(str(path)) for path in searches[w.search].outcomes],
    output:
        selection="{search}/after-{budget}/selection.json",
        profile="{search}/after-{budget}/profile.csv",
    log:
        "logs/{search}/select-{budget}.log",
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(SHORT),
    params:
        space=lambda w: as_argument(shrouds[w.search].space),
    shell:
        "python -m meltemi.studies .shroud.concluding:select {input.baseline}"
        " {input.strategy} {wildcards.budget} {output.selection} {params.space:q} >{log} 2>&1"


rule shroud_publish:
    input:
        shroud.sources.selection,
        shroud.sources.checks,
        shroud.sources.reynolds_checks,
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
