# The simulated cohort. The simulator writes the files that recordings.csv lists into
# results/demo/, and from there they take the same path as a lab's own.
recordings: recordings.csv
runners: runners.csv
simulated: true
bootstraps: 300
permutations: 39

studies:
  identification:
    select: {trial: insoles, cohort: main}
    trim_s: 2
    window_s: 4
    hop_s: 2
    curve_points: 2
    runner_step: 6
    network: {epochs: 8}
  performance:
    select: {trial: insoles, visit: 1, speed_m_s: 3.0}
    trim_s: 2
    window_s: 4
    hop_s: 2
  style:
    select: {trial: style}
    rate_hz: 50
    window_s: 4
    hop_s: 2
    folds: 2
    search: {trials: 4, inner_folds: 2, max_trees: 15}
    network: {batch_size: 16, tune_epochs: 4}
  pronation:
    select: {trial: pronation}
    trim_s: 1
    folds: 3
  experience:
    select: {trial: experience}
    condition: speed_m_s
  force:
    select: {trial: force}
    folds: 4
