id: deepspace_derandomizer
label: Derandomizer
category: '[Deep Space]'
flags: [python]

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: frames
  optional: true

templates:
  imports: from gnuradio import deepspace
  make: |-
    deepspace.derandomizer()

documentation: |-
  Takes the CCSDS pseudo-random sequence off each codeblock.

  Input:
      in: PDUs of what follows a marker.

  Output:
      frames: the same without the sequence.

  Parameters:
      None.

file_format: 1
