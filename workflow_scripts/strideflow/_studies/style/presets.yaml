# Every published setting. docs/studies/ says where each comes from.
paper:
  label: style
  rate_hz: 500
  trim_s: 0
  window_s: 10
  hop_s: 5
  max_clipped_percent: null
  use_gyroscopes: true
  running_only: false
  folds: 5
  validation_percent: 10
  folds_per_job: 1
  sub_segments: 8
  search: {trials: 30, inner_folds: 5, max_trees: 200}
  network:
    epochs: 300
    steps: 750
    keep: last
    patience: null
    patience_from_fit: 0
    initialisation: keras
    bfloat16: false
    tune_epochs: 50
    tune_learning_rate: 2.0e-4
    tune_with_training: false
    batch_size: 64
    learning_rate: 2.0e-4
    schedule: constant
    width: 1
    threads: 4

# What `quick` changes, to fit a laptop. The report lists each change.
quick:
  rate_hz: 100
  folds_per_job: 8
  search: {trials: 8, inner_folds: 3, max_trees: 30}
  network:
    epochs: auto
    keep: best
    patience: 10
    patience_from_fit: 0.98
    initialisation: torch
    bfloat16: true
    tune_epochs: 8
    tune_learning_rate: 1.0e-3
    tune_with_training: true
    batch_size: 32
    learning_rate: 5.0e-3
    schedule: one_cycle
    width: 0.125
    threads: 1
