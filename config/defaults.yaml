# Settings of a whole project. Those of each study are in its folder's presets.yaml.
preset: quick
seed: 0
on_bad_recording: stop
max_gap_s: 0.03
trust_sites: false
formats: {}
site_names: {}
stride_site: null
align_plate: false
simulated: false
gpu: false
batches: auto
bootstraps: 1000
permutations: 99
checkpoint_every_s: 120
own_models: {}
studies: {}
