"""The blade study: the airfoil's polar, then chord and twist."""

blade = plan.blade


localrules:
    blade_polar,


rule blade_polar:
    output:
        blade.polar,
    log:
        "logs/blade/polar.log",
    priority: 1  # so that an airfoil without a polar stops the run before the search, not after
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(SHORT),
    params:
        settings=as_argument(blade.settings),
    shell:
        "python -m meltemi.studies .blade.steps:polar {output} {params.settings:q} >{log} 2>&1"


rule blade_design:
    input:
        polar=blade.polar,
        shroud=["shroud/summary.json"] if blade.shroud else [],
        news=session.if_stale("blade/summary.json"),
    output:
        summary="blade/summary.json",
        tables=multiext("blade/", "blade.csv", "cp.csv", "blade.stl", "assembly.vtu"),
    log:
        "logs/blade/design.log",
    conda:
        "../envs/conda.yaml"
    threads: 4
    resources:
        **resources_for(blade.cost),
    params:
        shroud=as_argument(blade.shroud),
        settings=as_argument(blade.settings),
        key=blade.key,
    shell:
        "NUMBA_NUM_THREADS={threads} OPENBLAS_NUM_THREADS=1 python -m meltemi.studies .blade.steps:design"
        " {input.polar} {params.shroud:q} {output.summary} {params.settings:q} {params.key}"
        " >{log} 2>&1"
