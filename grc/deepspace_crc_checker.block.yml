id: deepspace_crc_checker
label: CRC Checker
category: '[Deep Space]'
flags: [python]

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

templates:
  imports: from gnuradio import deepspace
  make: |-
    deepspace.crc_checker()

documentation: |-
  Sorts frames by the CRC-16 in their last two bytes, which stay.

  Input:
      in: frames as PDUs.

  Output:
      frames: those that pass.
      failed: the others.

  Parameters:
      None.

file_format: 1
