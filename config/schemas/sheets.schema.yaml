$schema: https://json-schema.org/draft/2020-12/schema
description: >-
  One row of each sheet, after empty cells are dropped and numbers are parsed. Other columns
  are free, and can serve as labels or in selectors.

$defs:
  measures: &measures
    mass_kg: {type: number, minimum: 10, maximum: 300}
    speed_m_s: {type: number, minimum: 0, maximum: 13}
  recordings:
    type: object
    required: [recording, runner, file]
    properties: &of_a_file
      <<: *measures
      recording: {type: string}
      runner: {type: string}
      file: {type: string}
      site: {type: string}
      format: {type: string}
      rate_hz: {type: number, exclusiveMinimum: 0, maximum: 1000000}
      start_s: {type: number, minimum: 0, maximum: 10000000}
      end_s: {type: number, exclusiveMinimum: 0, maximum: 10000000}
      offset_s: {type: number, minimum: -10000000000, maximum: 10000000000}
  new_runs:
    type: object
    required: [recording, file]
    properties: *of_a_file
  runners:
    type: object
    required: [runner]
    properties:
      <<: *measures
      runner: {type: string}
