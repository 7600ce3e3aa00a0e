# There is no paper to follow, so both presets are the same.
paper:
  reference: force
  trim_s: 0
  max_clipped_percent: null
  use_gyroscopes: true
  alpha: 0.05
