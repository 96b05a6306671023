id: deepspace_pdu_sink
label: PDU Sink
category: '[Deep Space]'
flags: [python]

parameters:
- id: path
  label: File
  dtype: file_save
- id: overwrite
  label: Overwrite
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part

inputs:
- domain: message
  id: in

asserts:
- ${ path != '' }

templates:
  imports: from gnuradio import deepspace
  make: |-
    deepspace.pdu_sink(${path}, overwrite=${overwrite})

documentation: |-
  Writes frames or packets back to back.

  Input:
      in: PDUs.

  Output:
      None.

  Parameters:
      File: {vc} and {apid} in its name give a file for each.
      Overwrite: replace a file that exists.

file_format: 1
