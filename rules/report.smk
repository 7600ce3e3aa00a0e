rule report:
    """The one-page report, with every configured study."""
    input:
        layout.REPORT,
        layout.FINDINGS,


rule describe_study:
    """Draw a study's figures, and write its section and its own page."""
    input:
        unpack(reporting.describe_input),
    output:
        section=layout.SECTION,
        page=layout.STUDY_REPORT,
        figures=report(
            directory(layout.FIGURES),
            patterns=["{figure}.png"],
            caption="captions/figure.rst",
            category="{study}",
        ),
    params:
        job=reporting.describe_params,
    log:
        "results/logs/{study}/describe_study.log",
    threads: 1
    resources:
        mem_mb=resources.memory_without_windows(900, per_total_mb=12),
        runtime=resources.runtime(0.1),
    group:
        "finish"
    conda:
        ENVIRONMENT
    script:
        "../workflow_scripts/describe_study.py"


rule write_report:
    """Join the cohort, its quality and every study's section in one offline page."""
    input:
        unpack(reporting.report_input),
    output:
        page=report(layout.REPORT, caption="captions/report.rst", category="Report"),
        figures=directory(layout.COHORT_FIGURES),
        findings=layout.FINDINGS,
    params:
        job=reporting.report_params,
    log:
        "results/logs/write_report.log",
    threads: 1
    resources:
        mem_mb=resources.memory(900, per_total_mb=10),
        runtime=resources.runtime(0.1),
    conda:
        ENVIRONMENT
    script:
        "../workflow_scripts/write_report.py"
