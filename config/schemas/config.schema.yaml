# For editors. `make reference` writes it from the settings in the code.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
required: [recordings]
properties:
  formats:
    type: object
    maxProperties: 10000
    additionalProperties:
      type: object
      additionalProperties: false
      required: [channels]
      properties:
        rate_hz: {type: number, exclusiveMinimum: 0, maximum: 1000000, description: 'The sampling rate, if the file
            has no time'}
        time:
          type: object
          additionalProperties: false
          required: [column]
          properties:
            column:
              type: [string, integer]
              minimum: 1
              maximum: 4096
              description: Its heading, or its position from 1
            unit: {type: string, minLength: 1, maxLength: 4096, description: '`s`, `ms`, `us`, `ns`, `min` or `h`'}
          description: The column that holds the time
        channels:
          type: object
          maxProperties: 10000
          additionalProperties: false
          description: Channels are named <site>_acc, <site>_gyr or force
          minProperties: 1
          patternProperties:
            ^.+_(acc|gyr)$:
              type: object
              additionalProperties: false
              required: [columns]
              properties:
                columns:
                  type: array
                  minItems: 1
                  maxItems: 10000
                  uniqueItems: true
                  items:
                    type: [string, integer]
                    minimum: 1
                    maximum: 4096
                  description: Their headings, or their positions from 1
                unit: {type: string, minLength: 1, maxLength: 4096, description: The unit after scaling}
                scale: {type: number, minimum: -1000000000, maximum: 1000000000, description: 'A factor, such as
                    from raw counts to the unit'}
                rows:
                  type: object
                  maxProperties: 10000
                  additionalProperties:
                    type: [string, integer]
                    minimum: 0
                    maximum: 9223372036854775808
                  description: In a long table, the label that this channel's rows have in each of these columns
              allOf:
              - properties:
                  columns: {minItems: 3, maxItems: 3}
            ^force$:
              type: object
              additionalProperties: false
              required: [columns]
              properties:
                columns:
                  type: array
                  minItems: 1
                  maxItems: 10000
                  uniqueItems: true
                  items:
                    type: [string, integer]
                    minimum: 1
                    maximum: 4096
                  description: Their headings, or their positions from 1
                unit: {type: string, minLength: 1, maxLength: 4096, description: The unit after scaling}
                scale: {type: number, minimum: -1000000000, maximum: 1000000000, description: 'A factor, such as
                    from raw counts to the unit'}
                rows:
                  type: object
                  maxProperties: 10000
                  additionalProperties:
                    type: [string, integer]
                    minimum: 0
                    maximum: 9223372036854775808
                  description: In a long table, the label that this channel's rows have in each of these columns
              allOf:
              - properties:
                  columns: {minItems: 1, maxItems: 32}
    description: Layouts that are not recognised; see [sensor files](sensor-files.md#other-layouts)
  site_names:
    type: object
    maxProperties: 10000
    additionalProperties: {type: string, minLength: 1, maxLength: 4096}
    description: Sensors' names in the files, each with its site
  max_gap_s: {type: number, minimum: 0, maximum: 1, description: Longer dropouts split a recording}
  trust_sites: {type: boolean, description: 'Let each site''s name stand, even where [its signal](placement.md)
      contradicts it'}
  seed: {type: integer, minimum: 0, maximum: 1000000000, description: 'Seeds splits, training and resampling'}
  bootstraps: {type: integer, minimum: 100, maximum: 100000, description: 'Samples behind each [interval](statistics.md)'}
  simulated: {type: boolean, description: Marks every table and figure as simulated}
  recordings: {type: string, minLength: 1, maxLength: 4096, description: 'The [recordings sheet](inputs.md), relative
      to the config'}
  runners: {type: string, minLength: 1, maxLength: 4096, description: The runners sheet}
  preset:
    enum: [quick, paper]
    description: '`paper` has every published setting; `quick` fits a laptop, and the report lists how'
  on_bad_recording:
    enum: [stop, exclude]
    description: Stop at a bad recording, or leave it out with the reason
  overground:
    type: object
    maxProperties: 10000
    additionalProperties:
      type: [array, string, number, boolean]
      minItems: 1
      maxItems: 10000
      uniqueItems: false
      items:
        type: [string, number, boolean]
    minProperties: 1
    description: The overground trials; else those whose `surface` is `overground`
  stride_site:
    type: [string, 'null']
    minLength: 1
    maxLength: 4096
    description: The sensor to take [strides](strides.md#which-sensor-counts) from, in place of the best one
  align_plate: {type: boolean, description: 'Move a force plate that is [out of step](studies/force.md#the-plate)
      with the sensors'}
  gpu:
    type: [boolean, string]
    pattern: ^cuda$|^mps$
    description: 'Train networks on a [GPU](running.md#on-a-gpu): `true` takes `cuda`, or else `mps`'
  batches:
    enum: [auto, 2, 4, 8, 16, 32, 64]
    description: Runners are prepared in at least this many jobs, of at most 40 runners each. `auto` takes two,
      and halves any that has over 400 MB of files
  permutations:
    type: integer
    maximum: 100000
    if: {const: 0}
    else: {minimum: 19}
    description: 'Of the [permutation test](statistics.md): at least 19, or 0 to skip it'
  checkpoint_every_s: {type: number, minimum: 0, maximum: 1000000000, description: How often long training saves
      its state}
  own_models:
    type: object
    maxProperties: 10000
    additionalProperties:
      type: object
      additionalProperties: false
      required: [class]
      properties:
        class: {type: string, minLength: 1, maxLength: 4096, description: '`package.module:Name`, or `file.py:Name`
            for a file beside the config'}
        input:
          enum: [features, windows, spectrograms]
          description: What it reads; `features`, if not given
        settings:
          type: object
          maxProperties: 10000
          additionalProperties: {}
          description: Keyword arguments for the class
        files:
          type: array
          minItems: 1
          maxItems: 10000
          uniqueItems: true
          items: {type: string, minLength: 1, maxLength: 4096}
          description: Data files that it reads, relative to the config
        network:
          type: object
          additionalProperties: false
          properties:
            epochs:
              type: [integer, string]
              minimum: 1
              maximum: 100000
              pattern: ^auto$
              description: Passes over the training data; `auto` takes them from `steps`
            steps: {type: integer, minimum: 1, maximum: 100000, description: 'For `auto`: the steps for 1,000 windows.
                They grow with the root of that number'}
            learning_rate: {type: number, exclusiveMinimum: 0, maximum: 1000000000, description: 'Adam''s rate,
                or its peak under `one_cycle`'}
            schedule:
              enum: [constant, one_cycle]
              description: '`one_cycle` warms up, then falls along a cosine'
            batch_size: {type: integer, minimum: 2, maximum: 100000, description: Samples per training step}
          description: How a torch module is trained; as the study's, if not given
        permute: {type: boolean, description: Refit it for the permutation test; by default only with `features`}
        threads: {type: integer, minimum: 1, maximum: 1024, description: 'Cores per job; 1, if not given'}
    description: A [lab's own models](own-models.md), by the names that `models` uses
  studies:
    type: object
    maxProperties: 10000
    additionalProperties: false
    description: A study runs when its section is here
    properties:
      identification:
        type: object
        additionalProperties: false
        properties:
          sites:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: The sensors to use; all, if not given
          use_gyroscopes: {type: boolean, description: 'With false, the study and its model for new runs need only
              accelerometers'}
          trim_s: {type: number, minimum: 0, maximum: 3600, description: Cut from each end of a treadmill trial}
          max_clipped_percent:
            type: [number, 'null']
            minimum: 0
            maximum: 100
            description: Recordings that clip in more of their samples are left out
          select:
            type: object
            maxProperties: 10000
            additionalProperties:
              type: [array, string, number, boolean]
              minItems: 1
              maxItems: 10000
              uniqueItems: false
              items:
                type: [string, number, boolean]
            minProperties: 1
            description: The study's recordings; all, if not given
          models:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: The models to run; all that apply, if not given
          protocols:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: How to test them; all that apply, if not given
          final_model: {type: string, minLength: 1, maxLength: 4096, description: 'The model that the finding quotes
              and `predict` uses; `recommended`, or else the first'}
          group: {type: string, minLength: 1, maxLength: 4096, description: 'A column such as the lab, device, shoe
              or day; `unseen_group` leaves out each of its values'}
          folds_per_job: {type: integer, minimum: 1, maximum: 100000, description: 'Fewer gives a cluster more jobs
              to spread, up to 30 per model'}
          rate_hz: {type: number, minimum: 10, maximum: 10000, description: 'Signals are resampled to this rate,
              and low-passed first if it is lower than theirs'}
          window_s: {type: number, minimum: 0.5, maximum: 3600, description: The length of a window}
          hop_s: {type: number, minimum: 0.01, maximum: 3600, description: From the start of one window to that
              of the next}
          running_only: {type: boolean, description: Leave out all of a treadmill trial that is not running}
          folds: {type: integer, minimum: 2, maximum: 100000, description: Folds of cross-validation; by default
              no more than there are runners}
          segment_s: {type: number, exclusiveMinimum: 0, maximum: 3600, description: 'The length of a spectrogram''s
              segments, which do not overlap'}
          network:
            type: object
            additionalProperties: false
            properties:
              epochs:
                type: [integer, string]
                minimum: 1
                maximum: 100000
                pattern: ^auto$
                description: Passes over the training data; `auto` takes them from `steps`
              steps: {type: integer, minimum: 1, maximum: 100000, description: 'For `auto`: the steps for 1,000
                  windows. They grow with the root of that number'}
              learning_rate: {type: number, exclusiveMinimum: 0, maximum: 1000000000, description: 'Adam''s rate,
                  or its peak under `one_cycle`'}
              schedule:
                enum: [constant, one_cycle]
                description: '`one_cycle` warms up, then falls along a cosine'
              width: {type: number, exclusiveMinimum: 0, maximum: 8, description: Scales the number of filters and
                  units; 1 is as published}
              threads: {type: integer, minimum: 1, maximum: 1024, description: Cores per training job}
              bfloat16: {type: boolean, description: 'Let a large network train in bfloat16, where the hardware
                  has it'}
              batch_size: {type: integer, minimum: 2, maximum: 100000, description: Samples per training step}
              keep:
                enum: [best, last]
                description: The epoch to keep; `best` is by validation
              patience:
                type: [integer, 'null']
                minimum: 1
                maximum: 100000
                description: Stop after so many epochs without a gain in validation, or once the training loss is
                  under 0.001
              patience_from_fit: {type: number, minimum: 0, maximum: 1, description: Only a network that fits this
                  share of its training data may stop early}
              stall_epochs: {type: integer, minimum: 1, maximum: 100000, description: 'After this many without a
                  gain, training starts afresh'}
              residual_start:
                enum: [random, zero]
                description: '`zero` starts each block as the identity, which learns sooner'
              label_smoothing: {type: number, minimum: 0, maximum: 0.5, description: The share of each target that
                  is spread over all classes}
              shuffle_segments: {type: boolean, description: 'At each step, draw a window''s segments anew from
                  its own, as their order is chance'}
              weights:
                type: object
                additionalProperties: false
                properties:
                  resnet18: {type: string, minLength: 1, maxLength: 4096, description: A state dict of torchvision's
                      network to start from}
                  resnet50: {type: string, minLength: 1, maxLength: 4096, description: The same for `resnet50`}
                description: Files, relative to the config
            description: How the residual networks are trained
          train:
            type: object
            maxProperties: 10000
            additionalProperties:
              type: [array, string, number, boolean]
              minItems: 1
              maxItems: 10000
              uniqueItems: false
              items:
                type: [string, number, boolean]
            minProperties: 1
            description: What `holdout` trains on; else what `test` leaves
          test:
            type: object
            maxProperties: 10000
            additionalProperties:
              type: [array, string, number, boolean]
              minItems: 1
              maxItems: 10000
              uniqueItems: false
              items:
                type: [string, number, boolean]
            minProperties: 1
            description: What `holdout` tests on; else what `train` leaves
          validation:
            enum: [test_runners, train_block]
            description: Validate on the test recordings of 80 % of the runners, or on a block of the training data
          validation_percent: {type: number, exclusiveMinimum: 0, maximum: 50, description: The share of the training
              windows that networks validate on}
          runner_step: {type: integer, minimum: 2, maximum: 100000, description: Runners between the points of the
              accuracy curve}
          curve_points:
            type: [integer, 'null']
            minimum: 1
            maximum: 100000
            description: The most points on that curve
          curve_data_percent:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: integer, minimum: 1, maximum: 100}
            description: One curve for each share of the training data
          visit_column: {type: string, minLength: 1, maxLength: 4096, description: The sheets' column that tells
              a runner's visits apart}
      performance:
        type: object
        additionalProperties: false
        properties:
          sites:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: The sensors to use; all, if not given
          use_gyroscopes: {type: boolean, description: 'With false, the study and its model for new runs need only
              accelerometers'}
          trim_s: {type: number, minimum: 0, maximum: 3600, description: Cut from each end of a treadmill trial}
          max_clipped_percent:
            type: [number, 'null']
            minimum: 0
            maximum: 100
            description: Recordings that clip in more of their samples are left out
          select:
            type: object
            maxProperties: 10000
            additionalProperties:
              type: [array, string, number, boolean]
              minItems: 1
              maxItems: 10000
              uniqueItems: false
              items:
                type: [string, number, boolean]
            minProperties: 1
            description: The study's recordings; all, if not given
          models:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: The models to run; all that apply, if not given
          protocols:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: How to test them; all that apply, if not given
          final_model: {type: string, minLength: 1, maxLength: 4096, description: 'The model that the finding quotes
              and `predict` uses; `recommended`, or else the first'}
          group: {type: string, minLength: 1, maxLength: 4096, description: 'A column such as the lab, device, shoe
              or day; `unseen_group` leaves out each of its values'}
          folds_per_job: {type: integer, minimum: 1, maximum: 100000, description: 'Fewer gives a cluster more jobs
              to spread, up to 30 per model'}
          rate_hz: {type: number, minimum: 10, maximum: 10000, description: 'Signals are resampled to this rate,
              and low-passed first if it is lower than theirs'}
          window_s: {type: number, minimum: 0.5, maximum: 3600, description: The length of a window}
          hop_s: {type: number, minimum: 0.01, maximum: 3600, description: From the start of one window to that
              of the next}
          running_only: {type: boolean, description: Leave out all of a treadmill trial that is not running}
          folds: {type: integer, minimum: 3, maximum: 100000, description: 'Parts of the runners: one is tested,
              and the next validates'}
          segment_s: {type: number, exclusiveMinimum: 0, maximum: 3600, description: 'The length of a spectrogram''s
              segments, which do not overlap'}
          network:
            type: object
            additionalProperties: false
            properties:
              epochs:
                type: [integer, string]
                minimum: 1
                maximum: 100000
                pattern: ^auto$
                description: Passes over the training data; `auto` takes them from `steps`
              steps: {type: integer, minimum: 1, maximum: 100000, description: 'For `auto`: the steps for 1,000
                  windows. They grow with the root of that number'}
              learning_rate: {type: number, exclusiveMinimum: 0, maximum: 1000000000, description: 'Adam''s rate,
                  or its peak under `one_cycle`'}
              schedule:
                enum: [constant, one_cycle]
                description: '`one_cycle` warms up, then falls along a cosine'
              width: {type: number, exclusiveMinimum: 0, maximum: 8, description: Scales the number of filters and
                  units; 1 is as published}
              threads: {type: integer, minimum: 1, maximum: 1024, description: Cores per training job}
              bfloat16: {type: boolean, description: 'Let a large network train in bfloat16, where the hardware
                  has it'}
              batch_size: {type: integer, minimum: 2, maximum: 100000, description: Samples per training step}
              keep:
                enum: [best, last]
                description: The epoch to keep; `best` is by validation
              patience:
                type: [integer, 'null']
                minimum: 1
                maximum: 100000
                description: Stop after so many epochs without a gain in validation, or once the training loss is
                  under 0.001
              patience_from_fit: {type: number, minimum: 0, maximum: 1, description: Only a network that fits this
                  share of its training data may stop early}
              stall_epochs: {type: integer, minimum: 1, maximum: 100000, description: 'After this many without a
                  gain, training starts afresh'}
              residual_start:
                enum: [random, zero]
                description: '`zero` starts each block as the identity, which learns sooner'
              label_smoothing: {type: number, minimum: 0, maximum: 0.5, description: The share of each target that
                  is spread over all classes}
              shuffle_segments: {type: boolean, description: 'At each step, draw a window''s segments anew from
                  its own, as their order is chance'}
              weights:
                type: object
                additionalProperties: false
                properties:
                  resnet18: {type: string, minLength: 1, maxLength: 4096, description: A state dict of torchvision's
                      network to start from}
                  resnet50: {type: string, minLength: 1, maxLength: 4096, description: The same for `resnet50`}
                description: Files, relative to the config
            description: How the residual networks are trained
          label: {type: string, minLength: 1, maxLength: 4096, description: The sheets' column to predict}
          scored_folds: {type: integer, minimum: 1, maximum: 100000, description: How many of those parts are tested
              in turn}
      style:
        type: object
        additionalProperties: false
        properties:
          sites:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: The sensors to use; all, if not given
          use_gyroscopes: {type: boolean, description: 'With false, the study and its model for new runs need only
              accelerometers'}
          trim_s: {type: number, minimum: 0, maximum: 3600, description: Cut from each end of a treadmill trial}
          max_clipped_percent:
            type: [number, 'null']
            minimum: 0
            maximum: 100
            description: Recordings that clip in more of their samples are left out
          select:
            type: object
            maxProperties: 10000
            additionalProperties:
              type: [array, string, number, boolean]
              minItems: 1
              maxItems: 10000
              uniqueItems: false
              items:
                type: [string, number, boolean]
            minProperties: 1
            description: The study's recordings; all, if not given
          models:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: The models to run; all that apply, if not given
          protocols:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: How to test them; all that apply, if not given
          final_model: {type: string, minLength: 1, maxLength: 4096, description: 'The model that the finding quotes
              and `predict` uses; `recommended`, or else the first'}
          group: {type: string, minLength: 1, maxLength: 4096, description: 'A column such as the lab, device, shoe
              or day; `unseen_group` leaves out each of its values'}
          folds_per_job: {type: integer, minimum: 1, maximum: 100000, description: 'Fewer gives a cluster more jobs
              to spread, up to 30 per model'}
          rate_hz: {type: number, minimum: 10, maximum: 10000, description: 'Signals are resampled to this rate,
              and low-passed first if it is lower than theirs'}
          window_s: {type: number, minimum: 0.5, maximum: 3600, description: The length of a window}
          hop_s: {type: number, minimum: 0.01, maximum: 3600, description: From the start of one window to that
              of the next}
          running_only: {type: boolean, description: Leave out all of a treadmill trial that is not running}
          folds: {type: integer, minimum: 2, maximum: 100000, description: Folds of cross-validation; by default
              no more than there are runners}
          label: {type: string, minLength: 1, maxLength: 4096, description: The sheets' column to predict}
          train:
            type: object
            maxProperties: 10000
            additionalProperties:
              type: [array, string, number, boolean]
              minItems: 1
              maxItems: 10000
              uniqueItems: false
              items:
                type: [string, number, boolean]
            minProperties: 1
            description: What `holdout` trains on; else what `test` leaves
          test:
            type: object
            maxProperties: 10000
            additionalProperties:
              type: [array, string, number, boolean]
              minItems: 1
              maxItems: 10000
              uniqueItems: false
              items:
                type: [string, number, boolean]
            minProperties: 1
            description: What `holdout` tests on; else what `train` leaves
          validation_percent: {type: number, exclusiveMinimum: 0, maximum: 50, description: The share of the training
              windows that networks validate on}
          network:
            type: object
            additionalProperties: false
            properties:
              epochs:
                type: [integer, string]
                minimum: 1
                maximum: 100000
                pattern: ^auto$
                description: Passes over the training data; `auto` takes them from `steps`
              steps: {type: integer, minimum: 1, maximum: 100000, description: 'For `auto`: the steps for 1,000
                  windows. They grow with the root of that number'}
              learning_rate: {type: number, exclusiveMinimum: 0, maximum: 1000000000, description: 'Adam''s rate,
                  or its peak under `one_cycle`'}
              schedule:
                enum: [constant, one_cycle]
                description: '`one_cycle` warms up, then falls along a cosine'
              width: {type: number, exclusiveMinimum: 0, maximum: 8, description: Scales the number of filters and
                  units; 1 is as published}
              threads: {type: integer, minimum: 1, maximum: 1024, description: Cores per training job}
              bfloat16: {type: boolean, description: 'Let a large network train in bfloat16, where the hardware
                  has it'}
              batch_size: {type: integer, minimum: 2, maximum: 100000, description: Samples per training step}
              keep:
                enum: [best, last]
                description: The epoch to keep; `best` is by validation
              patience:
                type: [integer, 'null']
                minimum: 1
                maximum: 100000
                description: Stop after so many epochs without a gain in validation, or once the training loss is
                  under 0.001
              patience_from_fit: {type: number, minimum: 0, maximum: 1, description: Only a network that fits this
                  share of its training data may stop early}
              initialisation:
                enum: [keras, torch]
                description: How the first weights are drawn; `torch` learns sooner
              tune_epochs: {type: integer, minimum: 1, maximum: 100000, description: Epochs of fine-tuning on a
                  new runner}
              tune_learning_rate: {type: number, exclusiveMinimum: 0, maximum: 1000000000, description: The learning
                  rate of that}
              tune_with_training: {type: boolean, description: 'Tune on as many training windows again, so that
                  the other classes are not forgotten'}
            description: How the networks are trained
          sub_segments: {type: integer, minimum: 1, maximum: 100000, description: The parts of a window that the
              LSTM reads in turn}
          search:
            type: object
            additionalProperties: false
            properties:
              trials: {type: integer, minimum: 1, maximum: 100000, description: Settings to try}
              inner_folds: {type: integer, minimum: 2, maximum: 100000, description: Folds of the training data
                  that judge each}
              max_trees: {type: integer, minimum: 10, maximum: 100000, description: The most trees in `bagged_trees`}
            description: Bayesian optimisation of the classical models
      pronation:
        type: object
        additionalProperties: false
        properties:
          sites:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: The sensors to use; all, if not given
          use_gyroscopes: {type: boolean, description: 'With false, the study and its model for new runs need only
              accelerometers'}
          trim_s: {type: number, minimum: 0, maximum: 3600, description: Cut from each end of a treadmill trial}
          max_clipped_percent:
            type: [number, 'null']
            minimum: 0
            maximum: 100
            description: Recordings that clip in more of their samples are left out
          select:
            type: object
            maxProperties: 10000
            additionalProperties:
              type: [array, string, number, boolean]
              minItems: 1
              maxItems: 10000
              uniqueItems: false
              items:
                type: [string, number, boolean]
            minProperties: 1
            description: The study's recordings; all, if not given
          models:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: The models to run; all that apply, if not given
          protocols:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: How to test them; all that apply, if not given
          final_model: {type: string, minLength: 1, maxLength: 4096, description: 'The model that the finding quotes
              and `predict` uses; `recommended`, or else the first'}
          group: {type: string, minLength: 1, maxLength: 4096, description: 'A column such as the lab, device, shoe
              or day; `unseen_group` leaves out each of its values'}
          folds_per_job: {type: integer, minimum: 1, maximum: 100000, description: 'Fewer gives a cluster more jobs
              to spread, up to 30 per model'}
          rate_hz: {type: number, minimum: 10, maximum: 10000, description: 'Signals are resampled to this rate,
              and low-passed first if it is lower than theirs'}
          window_s: {type: number, minimum: 0.5, maximum: 3600, description: The length of a window}
          hop_s: {type: number, minimum: 0.01, maximum: 3600, description: From the start of one window to that
              of the next}
          running_only: {type: boolean, description: Leave out all of a treadmill trial that is not running}
          folds: {type: integer, minimum: 2, maximum: 100000, description: Folds of cross-validation; by default
              no more than there are runners}
          cnn_window_s: {type: number, minimum: 0.5, maximum: 3600, description: The length of the CNN's windows}
          cnn_hop_s: {type: number, minimum: 0.01, maximum: 3600, description: Their hop}
          recommended_window_s: {type: number, minimum: 2, maximum: 3600, description: The length of `recommended`'s
              windows}
          recommended_hop_s: {type: number, minimum: 0.01, maximum: 3600, description: Their hop}
          label: {type: string, minLength: 1, maxLength: 4096, description: The sheets' column to predict}
          train:
            type: object
            maxProperties: 10000
            additionalProperties:
              type: [array, string, number, boolean]
              minItems: 1
              maxItems: 10000
              uniqueItems: false
              items:
                type: [string, number, boolean]
            minProperties: 1
            description: What `holdout` trains on; else what `test` leaves
          test:
            type: object
            maxProperties: 10000
            additionalProperties:
              type: [array, string, number, boolean]
              minItems: 1
              maxItems: 10000
              uniqueItems: false
              items:
                type: [string, number, boolean]
            minProperties: 1
            description: What `holdout` tests on; else what `train` leaves
          inner_folds: {type: integer, minimum: 2, maximum: 100000, description: Folds of the training data that
              judge each point of a grid}
          filters:
            type: object
            additionalProperties: false
            properties:
              correlation: {type: number, exclusiveMinimum: 0, maximum: 1, description: Drop a feature that correlates
                  above this with an earlier one}
              variance: {type: number, minimum: 0, maximum: 1000000000, description: Drop a feature whose variance
                  is not above this}
            description: Which of TSFEL's features are kept
          svm:
            type: object
            additionalProperties: false
            properties:
              kernel:
                type: array
                minItems: 1
                maxItems: 10000
                uniqueItems: true
                items:
                  enum: [linear, rbf]
                description: Kernels
              C:
                type: array
                minItems: 1
                maxItems: 10000
                uniqueItems: true
                items: {type: number, exclusiveMinimum: 0, maximum: 1000000000}
                description: Penalties
              gamma:
                type: array
                minItems: 1
                maxItems: 10000
                uniqueItems: true
                items: {type: number, exclusiveMinimum: 0, maximum: 1000000000}
                description: Inverse widths of the `rbf` kernel
            description: The grid of `svm`
          xgboost:
            type: object
            additionalProperties: false
            properties:
              n_estimators:
                type: array
                minItems: 1
                maxItems: 10000
                uniqueItems: true
                items: {type: integer, minimum: 1, maximum: 100000}
                description: Numbers of trees
              max_depth:
                type: array
                minItems: 1
                maxItems: 10000
                uniqueItems: true
                items: {type: integer, minimum: 1, maximum: 100000}
                description: Their depths
              learning_rate:
                type: array
                minItems: 1
                maxItems: 10000
                uniqueItems: true
                items: {type: number, exclusiveMinimum: 0, maximum: 1000000000}
                description: Step sizes
              max_bin:
                type: array
                minItems: 1
                maxItems: 10000
                uniqueItems: true
                items: {type: integer, minimum: 2, maximum: 100000}
                description: Bins per feature
            description: The grid of `xgboost`
          random_forest:
            type: object
            additionalProperties: false
            properties:
              n_estimators:
                type: array
                minItems: 1
                maxItems: 10000
                uniqueItems: true
                items: {type: integer, minimum: 1, maximum: 100000}
                description: Numbers of trees
              max_depth:
                type: array
                minItems: 1
                maxItems: 10000
                uniqueItems: true
                items: {type: integer, minimum: 1, maximum: 100000}
                description: Their depths
              criterion:
                type: array
                minItems: 1
                maxItems: 10000
                uniqueItems: true
                items:
                  enum: [entropy, gini]
                description: Split criteria
            description: The grid of `random_forest`
          network:
            type: object
            additionalProperties: false
            properties:
              epochs:
                type: [integer, string]
                minimum: 1
                maximum: 100000
                pattern: ^auto$
                description: Passes over the training data; `auto` takes them from `steps`
              steps: {type: integer, minimum: 1, maximum: 100000, description: 'For `auto`: the steps for 1,000
                  windows. They grow with the root of that number'}
              learning_rate: {type: number, exclusiveMinimum: 0, maximum: 1000000000, description: 'Adam''s rate,
                  or its peak under `one_cycle`'}
              schedule:
                enum: [constant, one_cycle]
                description: '`one_cycle` warms up, then falls along a cosine'
              width: {type: number, exclusiveMinimum: 0, maximum: 8, description: Scales the number of filters and
                  units; 1 is as published}
              threads: {type: integer, minimum: 1, maximum: 1024, description: Cores per training job}
              bfloat16: {type: boolean, description: 'Let a large network train in bfloat16, where the hardware
                  has it'}
              initialisation:
                enum: [keras, torch]
                description: How the first weights are drawn; `torch` learns sooner
              pooling: {type: boolean, description: 'Halve the signal''s length after each convolution, which is
                  faster'}
            description: How the CNN is trained
          cnn1d:
            type: object
            additionalProperties: false
            properties:
              layers:
                type: array
                minItems: 1
                maxItems: 10000
                uniqueItems: true
                items: {type: integer, minimum: 1, maximum: 3}
                description: Numbers of convolutions
              first_filters:
                type: array
                minItems: 1
                maxItems: 10000
                uniqueItems: true
                items: {type: integer, minimum: 1, maximum: 2048}
                description: Filters in the first
              later_filters:
                type: array
                minItems: 1
                maxItems: 10000
                uniqueItems: true
                items: {type: integer, minimum: 1, maximum: 2048}
                description: Filters in each of the others
              kernel:
                type: array
                minItems: 1
                maxItems: 10000
                uniqueItems: true
                items: {type: integer, minimum: 1, maximum: 2048}
                description: Kernel lengths
              batch_size:
                type: array
                minItems: 1
                maxItems: 10000
                uniqueItems: true
                items: {type: integer, minimum: 2, maximum: 100000}
                description: Samples per training step
            description: The grid of `cnn1d`
          augmentation:
            type: object
            additionalProperties: false
            properties:
              settings:
                type: array
                minItems: 0
                maxItems: 10000
                uniqueItems: true
                items:
                  enum: [noise, scale, warp, noise_scale, noise_warp]
                description: Each gives one further CNN
              site:
                type: [string, 'null']
                minLength: 1
                maxLength: 4096
                description: The site whose CNN is augmented; the foot, if none is given
              noise_sd: {type: number, minimum: 0, maximum: 1000000000, description: 'Of the added noise, on standardised
                  windows'}
              scale_sd: {type: number, minimum: 0, maximum: 1000000000, description: Of each channel's random factor}
              warp_sd: {type: number, minimum: 0, maximum: 1000000000, description: Of the speed at which time runs}
              warp_knots: {type: integer, minimum: 1, maximum: 2048, description: Knots of the curve that this speed
                  follows}
            description: Changed copies of the CNN's training windows
          label_type:
            enum: [auto, class, fpi6]
            description: Whether the label's cells are classes or FPI-6 scores
      experience:
        type: object
        additionalProperties: false
        properties:
          sites:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: The sensors to use; all, if not given
          use_gyroscopes: {type: boolean, description: 'With false, the study and its model for new runs need only
              accelerometers'}
          trim_s: {type: number, minimum: 0, maximum: 3600, description: Cut from each end of a treadmill trial}
          max_clipped_percent:
            type: [number, 'null']
            minimum: 0
            maximum: 100
            description: Recordings that clip in more of their samples are left out
          select:
            type: object
            maxProperties: 10000
            additionalProperties:
              type: [array, string, number, boolean]
              minItems: 1
              maxItems: 10000
              uniqueItems: false
              items:
                type: [string, number, boolean]
            minProperties: 1
            description: The study's recordings; all, if not given
          models:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: The models to run; all that apply, if not given
          protocols:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: How to test them; all that apply, if not given
          final_model: {type: string, minLength: 1, maxLength: 4096, description: 'The model that the finding quotes
              and `predict` uses; `recommended`, or else the first'}
          group: {type: string, minLength: 1, maxLength: 4096, description: 'A column such as the lab, device, shoe
              or day; `unseen_group` leaves out each of its values'}
          folds_per_job: {type: integer, minimum: 1, maximum: 100000, description: 'Fewer gives a cluster more jobs
              to spread, up to 30 per model'}
          stride_site:
            type: [string, 'null']
            minLength: 1
            maxLength: 4096
            description: The sensor that strides are found with; the right foot, if none is given
          lowpass_hz: {type: number, exclusiveMinimum: 0, maximum: 10000, description: The cutoff of the zero-lag
              filter}
          stride_points: {type: integer, minimum: 30, maximum: 5000, description: Points per time-normalised stride}
          strides_per_average: {type: integer, minimum: 1, maximum: 100000, description: Strides in each average;
              averages do not overlap}
          label: {type: string, minLength: 1, maxLength: 4096, description: The sheets' column to predict}
          folds: {type: integer, minimum: 2, maximum: 100000, description: Folds of cross-validation; by default
              no more than there are runners}
          variance_percent: {type: number, exclusiveMinimum: 0, maximum: 100, description: The variance that the
              principal components hold}
          alpha: {type: number, exclusiveMinimum: 0, maximum: 1000000000, exclusiveMaximum: 1, description: The
              risk of any false finding by SPM}
          condition:
            type: [string, 'null']
            minLength: 1
            maxLength: 4096
            description: A column whose values get a model each; `auto` is `speed_m_s`, where that allows
      force:
        type: object
        additionalProperties: false
        properties:
          sites:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: The sensors to use; all, if not given
          use_gyroscopes: {type: boolean, description: 'With false, the study and its model for new runs need only
              accelerometers'}
          trim_s: {type: number, minimum: 0, maximum: 3600, description: Cut from each end of a treadmill trial}
          max_clipped_percent:
            type: [number, 'null']
            minimum: 0
            maximum: 100
            description: Recordings that clip in more of their samples are left out
          select:
            type: object
            maxProperties: 10000
            additionalProperties:
              type: [array, string, number, boolean]
              minItems: 1
              maxItems: 10000
              uniqueItems: false
              items:
                type: [string, number, boolean]
            minProperties: 1
            description: The study's recordings; all, if not given
          models:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: The models to run; all that apply, if not given
          protocols:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: How to test them; all that apply, if not given
          final_model: {type: string, minLength: 1, maxLength: 4096, description: 'The model that the finding quotes
              and `predict` uses; `recommended`, or else the first'}
          group: {type: string, minLength: 1, maxLength: 4096, description: 'A column such as the lab, device, shoe
              or day; `unseen_group` leaves out each of its values'}
          folds_per_job: {type: integer, minimum: 1, maximum: 100000, description: 'Fewer gives a cluster more jobs
              to spread, up to 30 per model'}
          force_lowpass_hz: {type: number, exclusiveMinimum: 0, maximum: 100000, description: The cutoff of the
              plate's filter}
          threshold_n:
            type: [number, string]
            exclusiveMinimum: 0
            maximum: 1000000000
            pattern: ^auto$
            description: Stance is force above this; `auto` takes it from the plate's noise in flight
          sound_rate_hz: {type: integer, minimum: 1000, maximum: 384000, description: Sound is resampled to this
              rate}
          sound_highpass_hz: {type: number, exclusiveMinimum: 0, maximum: 400, description: And high-passed at this}
          envelope_hz: {type: number, exclusiveMinimum: 0, maximum: 200, description: The cutoff of its envelope}
          folds:
            type: [integer, 'null']
            minimum: 2
            maximum: 100000
            description: Folds of runners; with none, one runner is left out at a time
          fourier_terms: {type: integer, minimum: 2, maximum: 50, description: 'Terms per curve, with the constant'}
          variance_percent:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: number, exclusiveMinimum: 0, maximum: 100}
            description: The variance that the components hold; held-out training runners choose
          contact_angle_column: {type: string, minLength: 1, maxLength: 4096, description: The sheets' column with
              the foot's angle at contact}
      compare:
        type: object
        additionalProperties: false
        properties:
          sites:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: The sensors to use; all, if not given
          use_gyroscopes: {type: boolean, description: 'With false, the study and its model for new runs need only
              accelerometers'}
          trim_s: {type: number, minimum: 0, maximum: 3600, description: Cut from each end of a treadmill trial}
          max_clipped_percent:
            type: [number, 'null']
            minimum: 0
            maximum: 100
            description: Recordings that clip in more of their samples are left out
          select:
            type: object
            maxProperties: 10000
            additionalProperties:
              type: [array, string, number, boolean]
              minItems: 1
              maxItems: 10000
              uniqueItems: false
              items:
                type: [string, number, boolean]
            minProperties: 1
            description: The study's recordings; all, if not given
          measures:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: The [outcomes](studies/compare.md#outcomes); every stride measure, if not given
          stride_site:
            type: [string, 'null']
            minLength: 1
            maxLength: 4096
            description: The sensor to take strides from; the project's, if none is given
          alpha: {type: number, exclusiveMinimum: 0, maximum: 1000000000, exclusiveMaximum: 1, description: The
              risk of any false finding}
          label:
            type: [string, array]
            minLength: 1
            maxLength: 4096
            minItems: 1
            maxItems: 4
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: The sheets' column that names each recording's condition or group, or up to four such factors
          covariates:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: Measures or numeric columns to adjust for
          primary:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: The outcomes chosen beforehand, which are adjusted apart from the rest
          smallest_difference:
            type: object
            maxProperties: 10000
            additionalProperties: {type: number, exclusiveMinimum: 0, maximum: 1000000000}
            description: 'By outcome, the smallest that matters: for a test of equivalence, and a follow-up''s size'
          waveforms:
            type: array
            minItems: 0
            maxItems: 10000
            uniqueItems: true
            items:
              enum: [stride_size, stance_axes, stride_axes]
            description: The [waveforms](studies/compare.md#waveforms) to test
      reliability:
        type: object
        additionalProperties: false
        properties:
          sites:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: The sensors to use; all, if not given
          use_gyroscopes: {type: boolean, description: 'With false, the study and its model for new runs need only
              accelerometers'}
          trim_s: {type: number, minimum: 0, maximum: 3600, description: Cut from each end of a treadmill trial}
          max_clipped_percent:
            type: [number, 'null']
            minimum: 0
            maximum: 100
            description: Recordings that clip in more of their samples are left out
          select:
            type: object
            maxProperties: 10000
            additionalProperties:
              type: [array, string, number, boolean]
              minItems: 1
              maxItems: 10000
              uniqueItems: false
              items:
                type: [string, number, boolean]
            minProperties: 1
            description: The study's recordings; all, if not given
          measures:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: The [outcomes](studies/compare.md#outcomes); every stride measure, if not given
          stride_site:
            type: [string, 'null']
            minLength: 1
            maxLength: 4096
            description: The sensor to take strides from; the project's, if none is given
          alpha: {type: number, exclusiveMinimum: 0, maximum: 1000000000, exclusiveMaximum: 1, description: The
              risk of any false finding}
          repeat: {type: string, minLength: 1, maxLength: 4096, description: The sheets' column that names each
              recording's visit or trial}
          condition:
            type: [string, array]
            minLength: 1
            maxLength: 4096
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: Columns such as the speed, whose values are analysed apart
      agreement:
        type: object
        additionalProperties: false
        properties:
          sites:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: The sensors to use; all, if not given
          use_gyroscopes: {type: boolean, description: 'With false, the study and its model for new runs need only
              accelerometers'}
          trim_s: {type: number, minimum: 0, maximum: 3600, description: Cut from each end of a treadmill trial}
          max_clipped_percent:
            type: [number, 'null']
            minimum: 0
            maximum: 100
            description: Recordings that clip in more of their samples are left out
          select:
            type: object
            maxProperties: 10000
            additionalProperties:
              type: [array, string, number, boolean]
              minItems: 1
              maxItems: 10000
              uniqueItems: false
              items:
                type: [string, number, boolean]
            minProperties: 1
            description: The study's recordings; all, if not given
          reference: {type: string, minLength: 1, maxLength: 4096, description: 'What the sensors are set against:
              `force` for the plate, a site, or a segment such as `foot`'}
          alpha: {type: number, exclusiveMinimum: 0, maximum: 1000000000, exclusiveMaximum: 1, description: The
              risk of any false finding}
          measures:
            type: array
            minItems: 1
            maxItems: 10000
            uniqueItems: true
            items: {type: string, minLength: 1, maxLength: 4096}
            description: The stride measures; all that a sensor and the reference share, if not given
