rule prepare:
    """Windows and spectrograms of every configured study, and the quality table."""
    input:
        layout.QUALITY_TABLE,
        [layout.SAMPLES.format(study=study) for study in project.plans] or layout.REPORT,


if project.is_demo:

    rule simulate:
        """Write the demo's raw files."""
        output:
            project.demo_files,
        params:
            recordings=lambda wildcards: project.demo_recordings,
            seed=project.config["seed"],
            code=code_digest("simulate"),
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
        lambda wildcards: project.raw_files(wildcards.batch),
    output:
        layout.RECORDINGS,
    params:
        files=lambda wildcards: project.files(wildcards.batch),
        stamps=lambda wildcards: project.stamps(wildcards.batch),
        reading=lambda wildcards: project.reading(wildcards.batch),
        code=code_digest("read_recordings"),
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
        expand(layout.RECORDINGS, batch=project.batches),
    output:
        summary=layout.QUALITY,
        table=report(layout.QUALITY_TABLE, caption="captions/quality.rst", category="Cohort"),
    params:
        runners=lambda wildcards: project.runners,
        stop=project.config["on_bad_recording"] == "stop",
        code=code_digest("check_quality"),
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
        layout.RECORDINGS,
    output:
        layout.WINDOWS,
    params:
        overground=lambda wildcards: project.overground(wildcards.study, wildcards.batch),
        cutter=lambda wildcards: project.cutter(wildcards.study),
        settings=lambda wildcards: project.plans[wildcards.study].cutting,
        code=lambda wildcards: code_digest("cut_samples", project.cutter(wildcards.study)),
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
        windows=lambda wildcards: project.batch_files(layout.WINDOWS, wildcards.study),
        quality=layout.QUALITY,
    output:
        layout.SAMPLES,
    params:
        recordings=lambda wildcards: project.plans[wildcards.study].recordings,
        left_out=lambda wildcards: project.plans[wildcards.study].left_out,
        sites=lambda wildcards: project.plans[wildcards.study].named_sites,
        code=code_digest("index_samples"),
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
