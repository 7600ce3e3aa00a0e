rule force:
    """Vertical ground reaction force from sound or sensors. After Oliveira et al. 2022."""
    input:
        lambda wildcards: project.results("force"),


rule compare_forces:
    """Store the predicted curves, and compute the paper's statistics."""
    input:
        lambda wildcards: project.parts("force"),
    output:
        **layout.EXTRAS["force"],
    params:
        facts=lambda wildcards: project.facts("force"),
        angle_column=lambda wildcards: project.plans["force"].settings["contact_angle_column"],
        simulated=project.config["simulated"],
        code=code_digest("compare_forces"),
    log:
        "results/logs/force/compare_forces.log",
    threads: 1
    resources:
        mem_mb=resources.memory(800, per_total_mb=12),
        runtime=resources.runtime(0.1),
    group:
        "finish"
    conda:
        ENVIRONMENT
    script:
        "../workflow_scripts/compare_forces.py"
