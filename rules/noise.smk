"""The noise study: the swarm and the front; surrogates and XFOIL's check; then its tables.

Files under noise/work are named by all that they depend on, so their ages mean nothing: ancient.
"""

noise = plan.noise
NOISE_STEPS = {"surrogates": "surrogates:surrogates"}

for part, result in noise.parts.items():

    rule:
        name:
            f"noise_{part}"
        input:
            [ancient(noise.parts["swarm"])] if part in ("surrogates", "xfoil") else [],
        output:
            result,
        log:
            f"logs/noise/{part}.log",
        conda:
            "../envs/conda.yaml"
        resources:
            **resources_for(noise.cost),
        params:
            step=NOISE_STEPS.get(part, f"searching:{part}"),
            plan=as_argument(noise),
        shell:
            "NUMBA_NUM_THREADS=1 python -m meltemi.studies .noise.{params.step}"
            " {output} {params.plan:q} >{log} 2>&1"


rule noise_publish:
    input:
        list(noise.parts.values()),
        session.if_stale("noise/summary.json"),
    output:
        summary="noise/summary.json",
        files=multiext("noise/", "history.csv", "best.dat", "spectra.csv", "map.csv"),
    log:
        "logs/noise/publish.log",
    conda:
        "../envs/conda.yaml"
    resources:
        **resources_for(REPORTING),
    params:
        plan=as_argument(noise),
    shell:
        "NUMBA_NUM_THREADS=1 python -m meltemi.studies .noise.publishing:publish"
        " {output.summary} {params.plan:q} >{log} 2>&1"
