# There is no paper to follow, so both presets are the same.
paper:
  repeat: visit
  trim_s: 0
  max_clipped_percent: null
  use_gyroscopes: true
  stride_site: null
  alpha: 0.05
