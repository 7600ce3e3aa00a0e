rule strides:
    """Gait events and stride measures."""
    input:
        layout.STRIDE_TABLES.values(),


rule find_strides:
    """Find one batch's contacts and toe-offs, and measure its strides."""
    input:
        layout.RECORDINGS,
    output:
        layout.BATCH_STRIDES,
    params:
        stride_site=lambda wildcards: project.stride_site,
        code=code_digest("find_strides"),
    log:
        "results/logs/find_strides/{batch}.log",
    threads: 1
    resources:
        mem_mb=resources.memory(700, per_largest_mb=4),
        runtime=resources.runtime(0.05),
    group:
        "prepare"
    conda:
        ENVIRONMENT
    script:
        "../workflow_scripts/find_strides.py"


rule tabulate_strides:
    """Write the tables of events, strides and recordings."""
    input:
        batches=expand(layout.BATCH_STRIDES, batch=project.batches),
        quality=layout.QUALITY,
    output:
        **layout.STRIDE_TABLES,
    params:
        simulated=project.config["simulated"],
        code=code_digest("tabulate_strides"),
    log:
        "results/logs/tabulate_strides.log",
    threads: 1
    resources:
        mem_mb=resources.memory(500, per_total_mb=8),
        runtime=resources.runtime(0.01),
    conda:
        ENVIRONMENT
    script:
        "../workflow_scripts/tabulate_strides.py"
