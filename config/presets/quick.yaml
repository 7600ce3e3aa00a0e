# What `quick` changes in paper.yaml to fit a laptop. The report lists each change.
identification:
  rate_hz: 100
  validation: train_block
  curve_points: 3
  folds_per_job: 4
  network: &resnet
    epochs: 15
    learning_rate: 2.0e-3
    schedule: one_cycle
    width: 0.25
    stall_epochs: 10
    residual_start: zero
    threads: 1

performance:
  rate_hz: 100
  scored_folds: 5
  folds_per_job: 5
  network: {<<: *resnet, epochs: 6, width: 0.125}

style:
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

pronation:
  inner_folds: 2
  folds_per_job: 5
  svm: {C: [0.01, 0.1], gamma: [0.001]}
  xgboost: {n_estimators: [20], max_depth: [10], learning_rate: [1, 1.4], max_bin: [32]}
  random_forest: {n_estimators: [50], max_depth: [20]}
  cnn1d: {layers: [2, 3], first_filters: [50], later_filters: [150], kernel: [15], batch_size: [50]}
  network: {epochs: 6, learning_rate: 5.0e-3, schedule: one_cycle, width: 0.16, threads: 1}

experience:
  folds_per_job: 10

force:
  threshold_n: auto
