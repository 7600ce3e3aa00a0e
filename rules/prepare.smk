rule prepare:
    """Windows and spectrograms of every configured study, and the quality table."""
    input:
        preparing.targets,


if project.is_demo:

    rule simulate:
        """Write the demo's raw files."""
        output:
            preparing.demo_files,
        params:
            job=preparing.simulate_params,
        log:
            "results/logs/simulate.log",
        threads: 2
        resources:
            mem_mb=resources.memory(800),
            runtime=resources.runtime(0),
        conda:
            ENVIRONMENT
        script:
            "../workflow_scripts/simulate.py"


rule read_recordings:
    """Read one batch of runners' files into HDF5."""
    input:
        preparing.raw_files,
    output:
        layout.RECORDINGS,
    params:
        job=preparing.read_params,
    log:
        "results/logs/read_recordings/{batch}.log",
    threads: 1
    resources:
        mem_mb=resources.memory(700, per_largest_mb=4),
        runtime=resources.runtime(0.01),
    group:
        "prepare"
    priority: 50
    conda:
        ENVIRONMENT
    script:
        "../workflow_scripts/read_recordings.py"


rule check_quality:
    """Check all recordings, alone and against each other."""
    input:
        unpack(preparing.quality_input),
    output:
        summary=layout.QUALITY,
        table=report(layout.QUALITY_TABLE, caption="captions/quality.rst", category="Cohort"),
    params:
        job=preparing.quality_params,
    log:
        "results/logs/check_quality.log",
    threads: 1
    resources:
        mem_mb=resources.memory(500, per_total_mb=0.02),
        runtime=resources.runtime(0.001),
    group:
        "check"
    priority: 50
    conda:
        ENVIRONMENT
    script:
        "../workflow_scripts/check_quality.py"


rule cut_samples:
    """Cut one batch into a study's windows and spectrograms, strides or steps."""
    input:
        unpack(preparing.cut_input),
    output:
        layout.WINDOWS,
    params:
        job=preparing.cut_params,
    log:
        "results/logs/{study}/cut_samples/{batch}.log",
    threads: 1
    resources:
        mem_mb=resources.memory(700, per_largest_mb=2),
        runtime=resources.runtime(0.02),
    group:
        "prepare"
    priority: 50
    conda:
        ENVIRONMENT
    script:
        "../workflow_scripts/cut_samples.py"


rule index_samples:
    """List a study's samples with their labels, and stop at bad recordings."""
    input:
        unpack(preparing.index_input),
    output:
        layout.SAMPLES,
    params:
        job=preparing.index_params,
    log:
        "results/logs/{study}/index_samples.log",
    threads: 1
    resources:
        mem_mb=resources.memory(500, per_total_mb=0.01),
        runtime=resources.runtime(0.001),
    group:
        "check"
    priority: 50
    conda:
        ENVIRONMENT
    script:
        "../workflow_scripts/index_samples.py"


rule extract_features:
    """Extract one batch's TSFEL features, for all models, folds and site sets."""
    input:
        layout.WINDOWS,
    output:
        layout.FEATURES,
    params:
        job=preparing.feature_params,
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
