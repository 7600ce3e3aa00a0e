rule pronation:
    """Foot posture from foot and shank sensors. After Xiang et al. 2023."""
    input:
        lambda wildcards: project.results("pronation"),


rule extract_features:
    """Extract one batch's TSFEL features, for all models, folds and site sets."""
    input:
        layout.WINDOWS,
    output:
        layout.FEATURES,
    params:
        code=code_digest("extract_features"),
    log:
        "results/logs/{study}/extract_features/{batch}.log",
    threads: 1
    resources:
        mem_mb=resources.memory(900),
        runtime=resources.runtime(8),
    conda:
        ENVIRONMENT
    script:
        "../workflow_scripts/extract_features.py"
