id: deepspace_biphase_decoder
label: Bi-phase Decoder
category: '[Deep Space]'
flags: [python]

parameters:
- id: symbol_rate
  label: Symbol Rate
  dtype: raw
  default: None

inputs:
- domain: stream
  dtype: float

outputs:
- domain: stream
  dtype: float

asserts:
- ${ symbol_rate is None or symbol_rate > 0 }

templates:
  imports: from gnuradio import deepspace
  make: |-
    deepspace.biphase_decoder(symbol_rate=${symbol_rate})

documentation: |-
  Joins the halves of bi-phase symbols, and finds which belong together.

  Input:
      Soft half symbols. High then low is a one.

  Output:
      Soft symbols, with their time tags.

  Parameters:
      Symbol Rate: of the whole symbols, in place of the rx_rate tag, or None.

file_format: 1
