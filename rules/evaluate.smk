rule split:
    """Split a study's samples into folds, and check them before any training."""
    input:
        layout.SAMPLES,
    output:
        layout.FOLDS,
    params:
        study=lambda wildcards: project.study(wildcards.study),
        protocols=lambda wildcards: project.plans[wildcards.study].protocols,
        views=lambda wildcards: project.views(wildcards.study),
        code=lambda wildcards: code_digest("split", *project.modules(wildcards.study)),
    log:
        "results/logs/{study}/split.log",
    threads: 1
    resources:
        mem_mb=resources.memory(500, per_total_mb=200),
        runtime=resources.runtime(0.5),
    group:
        "check"
    priority: 50
    conda:
        ENVIRONMENT
    script:
        "../workflow_scripts/split.py"


rule train:
    """Fit one model on some of its folds, and predict their test samples."""
    input:
        unpack(lambda wildcards: project.model_inputs(wildcards.study, wildcards.model)),
        folds=layout.FOLDS,
    output:
        layout.PART,
    params:
        study=lambda wildcards: project.study(wildcards.study),
        model=lambda wildcards: project.model(wildcards.study, wildcards.model),
        parts=lambda wildcards: project.plans[wildcards.study].parts(wildcards.model),
        families=lambda wildcards: project.plans[wildcards.study].families(wildcards.model),
        code=lambda wildcards: code_digest("train", *project.modules(wildcards.study, wildcards.model)),
    log:
        "results/logs/{study}/train/{model}.{part}.log",
    threads: resources.threads(project)
    resources:
        mem_mb=resources.training_memory(project),
        runtime=resources.training_runtime(project),
        gpu=resources.gpus(project),
    conda:
        ENVIRONMENT
    script:
        "../workflow_scripts/train.py"


rule permute:
    """Test a cheap model against labels shuffled between runners."""
    input:
        unpack(lambda wildcards: project.model_inputs(wildcards.study, wildcards.model)),
        folds=layout.FOLDS,
    output:
        layout.PERMUTATION,
    params:
        study=lambda wildcards: project.study(wildcards.study),
        model=lambda wildcards: project.model(wildcards.study, wildcards.model),
        protocol=lambda wildcards: project.plans[wildcards.study].honest_protocol,
        permutations=project.config["permutations"],
        code=lambda wildcards: code_digest("permute", *project.modules(wildcards.study, wildcards.model)),
    log:
        "results/logs/{study}/permute/{model}.log",
    threads: 1
    resources:
        mem_mb=resources.training_memory(project),
        runtime=resources.runtime(0.2),
    conda:
        ENVIRONMENT
    script:
        "../workflow_scripts/permute.py"


rule score:
    """Join a study's predictions, and compute its metrics from them."""
    input:
        parts=lambda wildcards: project.parts(wildcards.study),
        permutations=lambda wildcards: project.permutations(wildcards.study),
        samples=layout.SAMPLES,
        folds=layout.FOLDS,
    output:
        **layout.TABLES,
        metrics=report(layout.METRICS, caption="captions/metrics.rst", category="{study}"),
        summary=layout.SCORES,
    params:
        statistics=project.statistics,
        final_model=lambda wildcards: project.plans[wildcards.study].final_model,
        code=code_digest("score"),
    log:
        "results/logs/{study}/score.log",
    threads: 1
    resources:
        mem_mb=resources.memory(800, per_total_mb=12),
        runtime=resources.runtime(0.5),
    group:
        "finish"
    conda:
        ENVIRONMENT
    script:
        "../workflow_scripts/score.py"


rule fit_final:
    """Fit the model that `strideflow predict` uses on all of a study's data."""
    input:
        unpack(lambda wildcards: project.final_inputs(wildcards.study)),
    output:
        layout.MODEL,
    params:
        study=lambda wildcards: project.study(wildcards.study),
        model=lambda wildcards: project.model(wildcards.study),
        about=lambda wildcards: project.about_model(wildcards.study),
        statistics=project.statistics,
        code=lambda wildcards: code_digest("fit_final", *project.modules(wildcards.study, project.plans[wildcards.study].final_model)),
    log:
        "results/logs/{study}/fit_final.log",
    threads: resources.threads(project)
    resources:
        mem_mb=resources.training_memory(project),
        runtime=resources.training_runtime(project),
        gpu=resources.gpus(project),
    conda:
        ENVIRONMENT
    script:
        "../workflow_scripts/fit_final.py"
