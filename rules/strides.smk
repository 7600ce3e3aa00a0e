rule strides:
    """Gait events and stride measures."""
    input:
        layout.EVENTS,
        layout.STRIDES,
        layout.STRIDE_SUMMARIES,
        layout.STRIDE_SITES,


rule find_strides:
    """Find one batch's contacts and toe-offs, measure its strides, and sketch its recordings."""
    input:
        layout.RECORDINGS,
    output:
        strides=layout.BATCH_STRIDES,
        measures=layout.STRIDE_MEASURES,
        previews=layout.PREVIEWS,
    params:
        job=preparing.stride_params,
    log:
        "results/logs/find_strides/{batch}.log",
    threads: 1
    resources:
        mem_mb=resources.memory(700, per_largest_mb=4),
        runtime=resources.runtime(0.05),
    group:
        "prepare"
    priority: 50
    conda:
        ENVIRONMENT
    script:
        "../workflow_scripts/find_strides.py"


rule tabulate_strides:
    """Write the tables of events, strides, sites and recordings."""
    input:
        unpack(preparing.stride_table_input),
    output:
        events=layout.EVENTS,
        strides=layout.STRIDES,
        recordings=layout.STRIDE_SUMMARIES,
        sites=layout.STRIDE_SITES,
    params:
        job=preparing.stride_table_params,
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
