id: deepspace_viterbi_decoder
label: Viterbi Decoder
category: '[Deep Space]'
flags: [python]

parameters:
- id: convolutional
  label: Convolutional
  dtype: enum
  default: ccsds
  options: [ccsds, dsn, ccsds-uninverted, dsn-uninverted, ccsds-g1-inverted, dsn-g1-inverted, ccsds-both-inverted, dsn-both-inverted]
  option_labels: [CCSDS, DSN, CCSDS uninverted, DSN uninverted, CCSDS G1 inverted, DSN G1 inverted, CCSDS both inverted, DSN both inverted]
- id: symbol_rate
  label: Symbol Rate
  dtype: raw
  default: None

inputs:
- domain: stream
  dtype: float

outputs:
- domain: stream
  dtype: byte

asserts:
- ${ symbol_rate is None or symbol_rate > 0 }

templates:
  imports: from gnuradio import deepspace
  make: |-
    deepspace.viterbi_decoder("${convolutional}", symbol_rate=${symbol_rate})

documentation: |-
  Decodes the k=7, r=1/2 code. It finds the pairing of the symbols, anew after a slip or for a burst.

  Input:
      Soft symbols of any scale, positive for a one. rx_time and rx_rate tags give the time.

  Output:
      One bit in each byte, with its time tags.

  Parameters:
      Convolutional: the symbol order of the k=7, r=1/2 code. CCSDS sends G1, then G2 inverted; DSN the other way round.
      Symbol Rate: in place of the rx_rate tag, or None.

file_format: 1
