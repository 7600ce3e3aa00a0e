rule report:
    """The one-page report, with every configured study."""
    input:
        layout.REPORT,


rule describe_study:
    """Draw a study's figures, and write its section and its own page."""
    input:
        unpack(lambda wildcards: layout.EXTRAS.get(wildcards.study, {})),
        parts=lambda wildcards: project.parts(wildcards.study),
        samples=layout.SAMPLES,
        scores=layout.SCORES,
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
        about=lambda wildcards: project.about_study(wildcards.study),
        statistics=project.statistics,
        code=lambda wildcards: code_digest("describe_study", f"strideflow._report.{wildcards.study}"),
    log:
        "results/logs/{study}/describe_study.log",
    threads: 1
    resources:
        mem_mb=resources.memory(900, per_total_mb=12),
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
        sections=expand(layout.SECTION, study=project.plans),
        samples=expand(layout.SAMPLES, study=project.plans),
        strides=layout.STRIDE_TABLES["recordings"],
        quality=layout.QUALITY,
    output:
        report(layout.REPORT, caption="captions/report.rst", category="Report"),
    params:
        about=lambda wildcards: project.about,
        code=code_digest("write_report"),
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
