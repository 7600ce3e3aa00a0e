# Every published setting. docs/studies/ says where each comes from.
paper:
  rate_hz: 500
  trim_s: 5
  window_s: 20
  hop_s: 2
  segment_s: 0.5
  max_clipped_percent: 0.1
  use_gyroscopes: true
  running_only: false
  validation: test_runners
  validation_percent: 10
  visit_column: visit
  runner_step: 10
  curve_points: null
  curve_data_percent: [100, 67]
  folds: 2
  folds_per_job: 1
  network:
    epochs: 5000
    steps: 1500
    keep: best
    patience: null
    patience_from_fit: 0
    bfloat16: false
    batch_size: 32
    learning_rate: 1.0e-5
    schedule: constant
    width: 1
    stall_epochs: 1000
    residual_start: random
    label_smoothing: 0
    shuffle_segments: false
    weights: {}
    threads: 4

# What `quick` changes, to fit a laptop. The report lists each change.
quick:
  rate_hz: 100
  validation: train_block
  curve_points: 3
  folds_per_job: 4
  network:
    epochs: auto
    patience: 15
    patience_from_fit: 0.98
    bfloat16: true
    learning_rate: 8.0e-3
    schedule: one_cycle
    width: 0.25
    residual_start: zero
    label_smoothing: 0.1
    shuffle_segments: true
    threads: 1
