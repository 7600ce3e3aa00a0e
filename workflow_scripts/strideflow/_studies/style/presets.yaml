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
    tune_epochs: 50
    tune_learning_rate: 2.0e-4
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
    epochs: 8
    tune_epochs: 8
    tune_learning_rate: 1.0e-3
    batch_size: 32
    learning_rate: 3.0e-3
    schedule: one_cycle
    width: 0.0625
    threads: 1
