id: deepspace_resample
label: Resample
category: '[Deep Space]'
flags: [python]

parameters:
- id: sample_rate
  label: Output Rate
  dtype: raw
  default: None
  hide: ${ 'part' if sample_rate is None else 'none' }
- id: interpolation
  label: Interpolation
  dtype: int
  default: '1'
  hide: ${ 'none' if sample_rate is None else 'part' }
- id: decimation
  label: Decimation
  dtype: int
  default: '1'
  hide: ${ 'none' if sample_rate is None else 'part' }
- id: input_rate
  label: Input Rate
  dtype: raw
  default: None
  hide: ${ 'part' if input_rate is None else 'none' }

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ 1 / 20000 <= interpolation / decimation <= 1000 }
- ${ interpolation >= 1 and decimation >= 1 }
- ${ sample_rate is None or (sample_rate > 0 and interpolation == decimation) }
- ${ input_rate is None or input_rate > 0 }

templates:
  imports: from gnuradio import deepspace
  make: |-
    deepspace.resample(
        ${sample_rate},
        interpolation=${interpolation},
        decimation=${decimation},
        input_rate=${input_rate},
    )

documentation: |-
  Changes a stream's rate with no delay, and starts afresh at each gap.

  Input:
      Complex samples, with or without tags.

  Output:
      The samples at the new rate, flat over 80% of the narrower band, with true rx_time and rx_rate.

  Parameters:
      Output Rate: in Hz, or None to use the ratio.
      Interpolation, Decimation: the ratio of the output's rate to the input's.
      Input Rate: in place of the rx_rate tag.

file_format: 1
