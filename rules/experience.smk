rule experience:
    """Novice versus experienced. After Carter, Rivadulla and Preatoni."""
    input:
        lambda wildcards: project.results("experience"),


rule compare_groups:
    """Compare the two groups' mean strides by SPM. The only rule that uses spm1d (GPL-3)."""
    input:
        windows=lambda wildcards: project.batch_files(layout.WINDOWS, "experience"),
        samples=layout.SAMPLES.format(study="experience"),
        checked=layout.FOLDS.format(study="experience"),
    output:
        **layout.EXTRAS["experience"],
    params:
        alpha=lambda wildcards: project.plans["experience"].settings["alpha"],
        facts=lambda wildcards: project.facts("experience"),
        simulated=project.config["simulated"],
        code=code_digest("compare_groups"),
    log:
        "results/logs/experience/compare_groups.log",
    threads: 1
    resources:
        mem_mb=resources.memory(900, per_total_mb=3),
        runtime=resources.runtime(0.1),
    conda:
        ENVIRONMENT
    script:
        "../workflow_scripts/compare_groups.py"
