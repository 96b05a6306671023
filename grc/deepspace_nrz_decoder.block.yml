id: deepspace_nrz_decoder
label: NRZ Decoder
category: '[Deep Space]'
flags: [python]

parameters:
- id: waveform
  label: Waveform
  dtype: enum
  default: nrz-m
  options: [nrz-l, nrz-m, nrz-s]
  option_labels: [NRZ-L, NRZ-M, NRZ-S]

inputs:
- domain: stream
  dtype: byte

outputs:
- domain: stream
  dtype: byte

templates:
  imports: from gnuradio import deepspace
  make: |-
    deepspace.nrz_decoder("${waveform}")

documentation: |-
  Undoes the differential step of an -M or -S waveform. It goes after any Viterbi Decoder.

  Input:
      One level in each byte.

  Output:
      One bit in each byte.

  Parameters:
      Waveform: in NRZ-M a change of level is a one, and in NRZ-S a zero.

file_format: 1
