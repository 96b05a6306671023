id: deepspace_reed_solomon_decoder
label: Reed-Solomon Decoder
category: '[Deep Space]'
flags: [python]

parameters:
- id: reed_solomon
  label: Reed-Solomon
  dtype: enum
  default: dual
  options: [dual, conventional]
  option_labels: [Dual basis, Conventional basis]
- id: interleave
  label: Interleave
  dtype: int
  default: '1'
- id: crc
  label: CRC
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: frames
  optional: true
- domain: message
  id: failed
  optional: true

asserts:
- ${ 1 <= interleave <= 8 }

templates:
  imports: from gnuradio import deepspace
  make: |-
    deepspace.reed_solomon_decoder("${reed_solomon}", interleave=${interleave}, crc=${crc})

documentation: |-
  Corrects up to 16 symbols in each (255,223) codeword. A codeblock's length gives its virtual fill.

  Input:
      in: derandomised codeblocks as PDUs.

  Output:
      frames: corrected frames, without parity.
      failed: frames that could not be corrected, as received.

  Parameters:
      Reed-Solomon: the basis of the (255,223) code. The standard one is dual.
      Interleave: codewords in a codeblock.
      CRC: also report the CRC as it was before correction.

file_format: 1
