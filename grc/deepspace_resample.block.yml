# scripts/generate writes this file. Change the tables of options or generator/.
id: deepspace_resample
label: Resample
category: '[Deep Space]/Radio Science'
flags: [python]
parameters:
- id: sample_rate
  label: Output Rate (Hz)
  dtype: raw
  default: None
  hide: ${ 'part' if sample_rate is None else 'none' }
- id: interpolation
  label: Interpolation
  dtype: int
  default: '1'
  hide: part
- id: decimation
  label: Decimation
  dtype: int
  default: '1'
  hide: part
- id: input_rate
  label: Input Rate (Hz)
  dtype: raw
  default: None
  hide: ${ 'part' if input_rate is None else 'none' }
- id: delay
  label: Delay (s)
  dtype: raw
  default: None
  hide: ${ 'part' if delay is None else 'none' }
- id: rules
  label: Rules
  dtype: enum
  options: [all]
  option_attributes:
    r0: [sample_rate is None or (sample_rate > 0)]
    r1: [(1 <= interpolation <= 16777216 and interpolation % 1 == 0)]
    r2: [(1 <= decimation <= 16777216 and decimation % 1 == 0)]
    r3: [input_rate is None or (input_rate > 0)]
    r4: ['delay is None or (not isinstance(delay, str))']
    r5: [1 / 20000 <= interpolation / decimation <= 1000]
    r6: [sample_rate is None or interpolation == decimation]
  hide: all
inputs:
- domain: stream
  dtype: complex
outputs:
- domain: stream
  dtype: complex
asserts:
- ${ 'Output Rate must be a number above zero. It may also be None.' and eval(rules.r0) }
- ${ 'Interpolation must be a whole number, 1 or more.' and eval(rules.r1) }
- ${ 'Decimation must be a whole number, 1 or more.' and eval(rules.r2) }
- ${ 'Input Rate must be a number above zero. It may also be None.' and eval(rules.r3) }
- ${ 'Delay must be a number. It may also be None.' and eval(rules.r4) }
- ${ 'One block goes down by at most 20,000, or up by at most 1,000.' and eval(rules.r5) }
- ${ 'Give Output Rate, or Interpolation and Decimation, not both.' and eval(rules.r6) }
templates:
  imports: from gnuradio import deepspace
  make: |-
    deepspace.resample(
        output_rate=${sample_rate},
        interpolation=${interpolation},
        decimation=${decimation},
        input_rate=${input_rate},
        delay=${delay},
    )
documentation: |-
  Changes a stream's sample rate with no delay, and keeps its tags true.

  The filter starts afresh after each gap.

  Input:
      Complex samples, with or without tags.

  Output:
      The samples at the new rate, with true rx_time and rx_rate tags. The filter is flat over 80% of the narrower band.

  Parameters:
      Output Rate: The sample rate of the output. Give either this, or interpolation and decimation.
      Interpolation: The factor by which the rate is multiplied.
      Decimation: The factor by which the rate is divided.
      Input Rate: The sample rate of the input. By default the rx_rate tag gives it.
      Delay: The time by which the samples come later than their tags say, behind a block that cannot be asked for its delay. That of GNU Radio's own filters is allowed for without it.
file_format: 1
