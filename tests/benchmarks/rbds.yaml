# The studies of docs/validation.md on the project that rbds_from_c3d.py writes.
recordings: recordings.csv
runners: runners.csv
studies:
  identification:
    <<: &on_the_feet {sites: [left_foot, right_foot], window_s: 4, hop_s: 1, trim_s: 0}
    train: {speed_m_s: [2.5, 3.5]}
    test: {speed_m_s: [4.5]}
  performance: {<<: *on_the_feet, label: race_pace_s_per_km}
  style: {<<: *on_the_feet, label: strike}
  pronation: {label: pronation, sites: [right_foot, right_shank], trim_s: 0}
  experience: {label: experience, condition: speed_m_s, stride_site: right_foot, sites: [right_foot, right_shank, sacrum]}
  force: {sites: [sacrum, right_shank]}
