rule split:
    """Split a study's samples into folds, and check them before any training."""
    input:
        layout.SAMPLES,
    output:
        layout.FOLDS,
    params:
        job=evaluating.split_params,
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


rule describe_windows:
    """Compute what a model needs of each window, once for all its folds and its final fit."""
    input:
        layout.WINDOWS,
    output:
        layout.DESCRIPTIONS,
    params:
        job=evaluating.description_params,
    log:
        "results/logs/{study}/describe_windows/{model}.{batch}.log",
    threads: 1
    resources:
        mem_mb=resources.memory(900, per_largest_mb=10),
        runtime=resources.runtime(0.05),
    group:
        "prepare"
    priority: 40
    conda:
        ENVIRONMENT
    script:
        "../workflow_scripts/describe_windows.py"


rule train:
    """Fit one model on some of its folds, and predict their test samples."""
    input:
        unpack(evaluating.folds_input),
    output:
        layout.PART,
    params:
        job=evaluating.train_params,
    log:
        "results/logs/{study}/train/{model}.{part}.log",
    threads: training.threads
    resources:
        mem_mb=training.memory,
        runtime=training.runtime,
        gpu=training.gpus,
    priority: training.priority
    conda:
        ENVIRONMENT
    script:
        "../workflow_scripts/train.py"


rule permute:
    """Test a cheap model against labels shuffled between runners."""
    input:
        unpack(evaluating.folds_input),
    output:
        layout.PERMUTATION,
    params:
        job=evaluating.permute_params,
    log:
        "results/logs/{study}/permute/{model}.log",
    threads: 1
    resources:
        mem_mb=training.memory,
        runtime=resources.runtime(0.2),
        gpu=training.gpus,
    priority: training.priority
    conda:
        ENVIRONMENT
    script:
        "../workflow_scripts/permute.py"


rule score:
    """Join a study's predictions, and compute its metrics from them."""
    input:
        unpack(evaluating.score_input),
    output:
        metrics=report(layout.METRICS, caption="captions/metrics.rst", category="{study}"),
        predictions=layout.PREDICTIONS,
        splits=layout.SPLITS,
        per_runner=layout.PER_RUNNER,
        hyperparameters=layout.HYPERPARAMETERS,
        permutation=layout.PERMUTATION_TABLE,
        comparisons=layout.COMPARISONS,
        importance=layout.IMPORTANCE,
        learning_curves=layout.LEARNING_CURVES,
        scores=layout.SCORES,
    wildcard_constraints:
        study=WITH_MODELS,
    params:
        job=evaluating.score_params,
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
        unpack(evaluating.final_input),
    output:
        layout.MODEL,
    wildcard_constraints:
        study=WITH_MODELS,
    params:
        job=evaluating.final_params,
    log:
        "results/logs/{study}/fit_final.log",
    threads: training.threads
    resources:
        mem_mb=training.memory,
        runtime=training.runtime,
        gpu=training.gpus,
    priority: training.priority
    conda:
        ENVIRONMENT
    script:
        "../workflow_scripts/fit_final.py"
