for study, spec in STUDIES.items():

    rule:
        name:
            study
        input:
            project.results(study),

    # As a module, the rule may have been renamed or left out.
    for target in workflow.rules:
        if target.name == study:
            target.docstring = ", after ".join(filter(None, [spec.title, spec.paper]))


for study, analysis in reporting.analyses.items():

    rule:
        """Write the tables that only this study has."""
        name:
            f"analyse_{study}"
        input:
            unpack(analysis.input),
        output:
            **analysis.output,
        params:
            job=analysis.params,
        log:
            f"results/logs/{study}/analyse.log",
        threads: 1
        resources:
            mem_mb=resources.memory(900, per_total_mb=12),
            runtime=resources.runtime(0.1),
        conda:
            ENVIRONMENT
        script:
            "../workflow_scripts/analyse.py"
