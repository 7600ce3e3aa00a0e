# The simulated cohort. The simulator writes the files that recordings.csv lists into
# results/demo/, and from there they take the same path as a lab's own.
recordings: recordings.csv
runners: runners.csv
simulated: true
batches: 2
bootstraps: 200
permutations: 39

# Smaller than `quick`, so that all studies take minutes.
studies:
  identification:
    select: {trial: insoles, cohort: identified}
    trim_s: 1
    window_s: 4
    hop_s: 1
    curve_points: 2
    runner_step: 4
    folds_per_job: 5
    network: {steps: 240}
  performance:
    select: {trial: insoles, visit: 1, speed_m_s: 3.0}
    trim_s: 1
    window_s: 4
    hop_s: 3
    folds_per_job: 10
    network: {steps: 120}
  style:
    select: {trial: style}
    rate_hz: 50
    window_s: 4
    hop_s: 2
    folds: 2
    search: {trials: 3, inner_folds: 2, max_trees: 10}
    network: {steps: 550}
  pronation:
    select: {trial: pronation}
    trim_s: 1
    folds: 2
    random_forest: {n_estimators: [30]}
  experience:
    select: {trial: experience}
    condition: speed_m_s
    folds: 3
  force:
    select: {trial: force}
    folds: 4
  compare:
    select: {trial: pronation}
    label: pronation
  reliability:
    select: {trial: insoles, surface: treadmill, speed_m_s: 3.0, cohort: identified}
    repeat: visit
    measures: [cadence_steps_min, contact_time_s, strike_angle_deg]
  agreement:
    select: {trial: force}
    measures: [contact_time_s, peak_force_bw]
