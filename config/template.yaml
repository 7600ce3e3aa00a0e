# A strideflow project. Paths are relative to this file; docs/keys.md lists every key.
recordings: recordings.csv
runners: runners.csv

# quick fits a laptop. paper has every published setting, and can take weeks without a GPU.
preset: quick

# stop at a bad recording, or exclude it and give the reason in the report.
on_bad_recording: stop

# For files that `strideflow inspect` does not recognise. Name the entry in the sheet's `format` column.
# formats:
#   my_logger:
#     rate_hz: 200
#     channels:
#       right_foot_acc: {columns: [2, 3, 4], unit: g}
#       right_foot_gyr: {columns: [5, 6, 7], unit: deg/s}

# Your own estimator or torch module, to list under a study's `models` (docs/own-models.md).
# own_models:
#   my_lda: {class: "sklearn.discriminant_analysis:LinearDiscriminantAnalysis"}

# A study runs when its section is here. A label is any column of either sheet.
studies:
  identification:
    trim_s: 5 # cut from each end of a treadmill trial
    window_s: 4 # the paper has 20, which needs long trials and long overground legs
    hop_s: 2
    # By default, recordings whose `surface` is overground are the test set. Without any,
    # time blocks of the same recordings are tested, which says less. To choose:
    # test: {visit: [2]}
  # compare: # do the measures differ between conditions?
  #   label: shoe
  # reliability: # are the measures repeatable?
  #   repeat: visit
  # agreement: # do the sensors agree with the force plate?
  #   reference: force
  # performance:
  #   label: race_time_s # seconds, or times like 46:12
  # style:
  #   label: style
  # pronation:
  #   label: pronation # classes, or FPI-6 scores
  # experience:
  #   label: experience # two groups
  #   condition: speed_m_s
  # force: # needs a force-plate file in each recording, and mass_kg
  #   sites: [sacrum]
