# Every published setting. docs/studies/ says where each comes from.
identification:
  rate_hz: 500
  trim_s: 5
  window_s: 20
  hop_s: 2
  segment_s: 0.5
  max_clipped_percent: 0.1
  validation: test_runners
  validation_percent: 10
  visit_column: visit
  runner_step: 10
  curve_points: null
  curve_data_percent: [100, 67]
  folds: 2
  folds_per_job: 1
  network: &resnet
    epochs: 5000
    batch_size: 32
    learning_rate: 1.0e-5
    schedule: constant
    width: 1
    stall_epochs: 1000
    residual_start: random
    weights: {}
    threads: 4

performance:
  label: race_time_s
  rate_hz: 500
  trim_s: 5
  window_s: 20
  hop_s: 2
  segment_s: 0.5
  max_clipped_percent: 0.1
  folds: 5
  scored_folds: 1
  folds_per_job: 1
  network: *resnet

style:
  label: style
  rate_hz: 500
  trim_s: 0
  window_s: 10
  hop_s: 5
  max_clipped_percent: null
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

pronation:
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
  network: {epochs: 20, learning_rate: 1.0e-3, schedule: constant, width: 1, threads: 4}

experience:
  label: experience
  condition: null
  stride_site: null
  trim_s: 0
  lowpass_hz: 20
  stride_points: 300
  strides_per_average: 5
  max_clipped_percent: null
  folds: 10
  folds_per_job: 1
  variance_percent: 90
  alpha: 0.05

force:
  trim_s: 0
  force_lowpass_hz: 60
  threshold_n: 20
  sound_rate_hz: 20000
  sound_highpass_hz: 5
  envelope_hz: 200
  max_clipped_percent: null
  folds: null
  folds_per_job: 10
  fourier_terms: 15
  variance_percent: [90, 95, 99, 100]
  contact_angle_column: foot_contact_angle_deg
