"""A rule for each step that the settings need, such as shroud_mesh, blade_design and report.

A step declares its rule where it is defined, and its inputs are read off its spec. --list-rules,
--dag and --summary show the outcome.
"""

from meltemi.workflow.rules import rules_of

for step in rules_of(graph):

    rule:
        name:
            step.rule.name
        input:
            lambda wildcards, job=step.job: session.inputs(job(wildcards)),
        output:
            [report(path) if path == "report.html" else path for path in step.outputs],
        log:
            step.log,
        wildcard_constraints:
            job=step.wildcard,
        priority: step.rule.priority
        group:
            step.rule.group
        localrule: step.rule.local
        conda:
            "../envs/conda.yaml"
        threads: max(step.rule.threads, step.tasks)
        resources:
            **session.resources(step.job, step.tasks),
        params:
            spec=lambda wildcards, job=step.job: job(wildcards).file,
            result=lambda wildcards, output: output[0],
        shell:
            RUN_JOB
