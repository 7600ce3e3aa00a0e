# Every published setting. docs/studies/ says where each comes from.
paper:
  trim_s: 0
  force_lowpass_hz: 60
  threshold_n: 20
  sound_rate_hz: 20000
  sound_highpass_hz: 5
  envelope_hz: 200
  max_clipped_percent: null
  use_gyroscopes: true
  folds: null
  folds_per_job: 10
  fourier_terms: 15
  variance_percent: [90, 95, 99, 100]
  contact_angle_column: foot_contact_angle_deg

# What `quick` changes, to fit a laptop. The report lists each change.
quick:
  threshold_n: auto
