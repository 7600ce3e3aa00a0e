# Every published setting. docs/studies/ says where each comes from.
paper:
  label: pronation
  label_type: auto
  rate_hz: 100
  trim_s: 10
  window_s: 1.5
  hop_s: 1.5
  cnn_window_s: 2
  cnn_hop_s: 1
  recommended_window_s: 4
  recommended_hop_s: 1
  max_clipped_percent: null
  use_gyroscopes: true
  running_only: false
  folds: 5
  inner_folds: 4
  folds_per_job: 1
  filters: {correlation: 0.95, variance: 0.1}
  svm: {kernel: [linear, rbf], C: [0.001, 0.01, 0.1], gamma: [0.001, 0.01, 0.1]}
  xgboost:
    n_estimators: [20, 25, 30, 35, 40]
    max_depth: [10, 12, 14, 16, 18, 20]
    learning_rate: [1, 1.2, 1.4, 1.6]
    max_bin: [256]
  random_forest:
    n_estimators: [50, 100, 200, 400]
    max_depth: [10, 20, 40]
    criterion: [entropy, gini]
  cnn1d:
    layers: [1, 2, 3]
    first_filters: [50, 100, 150, 200]
    later_filters: [50, 100, 150, 200]
    kernel: [10, 15, 20]
    batch_size: [50, 100, 200]
  augmentation:
    settings: [noise, scale, warp, noise_scale, noise_warp]
    site: null
    noise_sd: 0.03
    scale_sd: 0.1
    warp_sd: 0.2
    warp_knots: 4
  network:
    epochs: 20
    steps: 120
    learning_rate: 1.0e-3
    schedule: constant
    width: 1
    pooling: false
    initialisation: keras
    bfloat16: false
    threads: 4

# What `quick` changes, to fit a laptop. The report lists each change.
quick:
  inner_folds: 2
  folds_per_job: 5
  svm: {C: [0.01, 0.1], gamma: [0.001]}
  xgboost: {n_estimators: [20], max_depth: [10], learning_rate: [1, 1.4], max_bin: [32]}
  random_forest: {n_estimators: [50], max_depth: [20]}
  cnn1d: {layers: [2, 3], first_filters: [50], later_filters: [150], kernel: [15], batch_size: [50]}
  network:
    epochs: auto
    learning_rate: 5.0e-3
    schedule: one_cycle
    width: 0.16
    pooling: true
    initialisation: torch
    bfloat16: true
    threads: 1
