# Every published setting. docs/studies/ says where each comes from.
paper:
  label: experience
  condition: auto
  stride_site: null
  trim_s: 0
  lowpass_hz: 20
  stride_points: 300
  strides_per_average: 5
  max_clipped_percent: null
  use_gyroscopes: true
  folds: 10
  folds_per_job: 1
  variance_percent: 90
  alpha: 0.05

# What `quick` changes, to fit a laptop. The report lists each change.
quick:
  folds_per_job: 10
