id: deepspace_sfdu_source
label: Telemetry SFDU Source
category: '[Deep Space]'
flags: [python]

parameters:
- id: path
  label: File
  dtype: file_open

outputs:
- domain: message
  id: frames
  optional: true
- domain: message
  id: failed
  optional: true

asserts:
- ${ path != '' }

templates:
  imports: from gnuradio import deepspace
  make: |-
    deepspace.sfdu_source(${path})

documentation: |-
  Reads the telemetry SFDUs that this module wrote.

  Input:
      None.

  Output:
      frames: good frames as PDUs, with earth_received_time, lock, inverted, marker_errors and corrected.
      failed: those that failed Reed-Solomon or the CRC.

  Parameters:
      File: a file or a pipe.

file_format: 1
