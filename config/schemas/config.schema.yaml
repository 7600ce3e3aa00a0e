$schema: https://json-schema.org/draft/2020-12/schema
description: A project's config.yaml. docs/configuration.md explains the keys.

$defs:
  text: &text {type: string, minLength: 1}
  optional_text: &optional_text {type: [string, "null"], minLength: 1}
  positive: &positive {type: number, exclusiveMinimum: 0}
  not_negative: &not_negative {type: number, minimum: 0}
  count: &count {type: integer, minimum: 1}
  folds: &folds {type: integer, minimum: 2}
  percent: &percent {type: number, exclusiveMinimum: 0, maximum: 100}
  list: &list {type: array, minItems: 1, uniqueItems: true}
  names: &names {<<: *list, items: *text}
  counts: &counts {<<: *list, items: *count}
  positives: &positives {<<: *list, items: *positive}
  closed: &closed {type: object, additionalProperties: false}
  column: &column {type: [string, integer], minimum: 1}
  selector: &selector
    type: object
    minProperties: 1
    additionalProperties:
      type: [array, string, number, boolean]
      minItems: 1
      items: {type: [string, number, boolean]}
  study: &study
    sites: *names
    models: *names
    protocols: *names
    select: *selector
    final_model: *text
    trim_s: *not_negative
    max_clipped_percent: {type: [number, "null"], minimum: 0, maximum: 100}
    folds: *folds
    folds_per_job: *count
  windows: &windows
    <<: *study
    rate_hz: {type: number, minimum: 10, maximum: 10000}
    window_s: {type: number, minimum: 0.5}
    hop_s: {type: number, minimum: 0.01}
  training: &training
    epochs: *count
    learning_rate: *positive
    schedule: {enum: [constant, one_cycle]}
    width: *positive
    threads: *count
  resnet: &resnet
    <<: *closed
    properties:
      <<: *training
      batch_size: *folds
      stall_epochs: *count
      residual_start: {enum: [random, zero]}
      weights: {<<: *closed, properties: {resnet18: *text, resnet50: *text}}
  validation_percent: &validation_percent {type: number, exclusiveMinimum: 0, maximum: 50}

<<: *closed
required: [recordings]
properties:
  recordings: *text
  runners: *text
  preset: {enum: [quick, paper]}
  seed: {type: integer, minimum: 0, maximum: 1000000000}
  on_bad_recording: {enum: [stop, exclude]}
  max_gap_s: {type: number, minimum: 0, maximum: 1}
  overground: *selector
  site_names: {type: object, additionalProperties: *text}
  stride_site: *optional_text
  simulated: {type: boolean}
  gpu: {type: boolean}
  batches: {enum: [2, 4, 8, 16, 32, 64]}
  bootstraps: {type: integer, minimum: 100}
  permutations: {type: integer, if: {const: 0}, else: {minimum: 19}}
  checkpoint_every_s: *not_negative
  formats:
    type: object
    additionalProperties:
      <<: *closed
      required: [channels]
      properties:
        rate_hz: *positive
        time: {<<: *closed, required: [column], properties: {column: *column, unit: *text}}
        channels:
          <<: *closed
          description: "Channels are named <site>_acc, <site>_gyr or force"
          minProperties: 1
          patternProperties:
            ^.+_(acc|gyr)$:
              <<: *closed
              required: [columns]
              properties:
                columns: {<<: *list, items: *column, minItems: 3, maxItems: 3}
                unit: *text
                scale: {type: number}
            ^force$:
              <<: *closed
              required: [columns]
              properties:
                columns: {<<: *list, items: *column, maxItems: 1}
                unit: *text
                scale: {type: number}
  studies:
    <<: *closed
    properties:
      identification:
        <<: *closed
        properties:
          <<: *windows
          segment_s: *positive
          train: *selector
          test: *selector
          validation: {enum: [test_runners, train_block]}
          validation_percent: *validation_percent
          visit_column: *text
          runner_step: *folds
          curve_points: {type: [integer, "null"], minimum: 1}
          curve_data_percent: {<<: *list, items: {type: integer, minimum: 1, maximum: 100}}
          network: *resnet
      performance:
        <<: *closed
        properties:
          <<: *windows
          label: *text
          segment_s: *positive
          folds: {type: integer, minimum: 3}
          scored_folds: *count
          network: *resnet
      style:
        <<: *closed
        properties:
          <<: *windows
          label: *text
          train: *selector
          test: *selector
          validation_percent: *validation_percent
          sub_segments: *count
          search: {<<: *closed, properties: {trials: *count, inner_folds: *folds, max_trees: {type: integer, minimum: 10}}}
          network: {<<: *closed, properties: {<<: *training, batch_size: *folds, tune_epochs: *count, tune_learning_rate: *positive}}
      pronation:
        <<: *closed
        properties:
          <<: *windows
          label: *text
          label_type: {enum: [auto, class, fpi6]}
          train: *selector
          test: *selector
          cnn_window_s: {type: number, minimum: 0.5}
          cnn_hop_s: {type: number, minimum: 0.01}
          recommended_window_s: {type: number, minimum: 2}
          recommended_hop_s: {type: number, minimum: 0.01}
          inner_folds: *folds
          filters:
            <<: *closed
            properties: {correlation: {<<: *positive, maximum: 1}, variance: *not_negative}
          svm:
            <<: *closed
            properties: {kernel: {<<: *list, items: {enum: [linear, rbf]}}, C: *positives, gamma: *positives}
          xgboost:
            <<: *closed
            properties: {n_estimators: *counts, max_depth: *counts, learning_rate: *positives, max_bin: {<<: *list, items: *folds}}
          random_forest:
            <<: *closed
            properties:
              n_estimators: *counts
              max_depth: *counts
              criterion: {<<: *list, items: {enum: [entropy, gini]}}
          cnn1d:
            <<: *closed
            properties:
              layers: {<<: *list, items: {type: integer, minimum: 1, maximum: 3}}
              first_filters: *counts
              later_filters: *counts
              kernel: *counts
              batch_size: {<<: *list, items: *folds}
          augmentation:
            <<: *closed
            properties:
              settings:
                type: array
                uniqueItems: true
                items: {enum: [noise, scale, warp, noise_scale, noise_warp]}
              site: *optional_text
              noise_sd: *not_negative
              scale_sd: *not_negative
              warp_sd: *not_negative
              warp_knots: *count
          network: {<<: *closed, properties: *training}
      experience:
        <<: *closed
        properties:
          <<: *study
          label: *text
          condition: *optional_text
          stride_site: *optional_text
          lowpass_hz: *positive
          stride_points: {type: integer, minimum: 30}
          strides_per_average: *count
          variance_percent: *percent
          alpha: {<<: *positive, exclusiveMaximum: 1}
      force:
        <<: *closed
        properties:
          <<: *study
          folds: {type: [integer, "null"], minimum: 2}
          force_lowpass_hz: *positive
          threshold_n: {type: [number, string], exclusiveMinimum: 0, pattern: ^auto$}
          sound_rate_hz: {type: integer, minimum: 1000}
          sound_highpass_hz: {<<: *positive, maximum: 400}
          envelope_hz: {<<: *positive, maximum: 200}
          fourier_terms: {type: integer, minimum: 2, maximum: 50}
          variance_percent: {<<: *list, items: *percent}
          contact_angle_column: *text
