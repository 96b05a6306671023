id: deepspace_radioastron_deframer
label: RadioAstron Deframer
category: '[Deep Space]'
flags: [python]

parameters:
- id: input
  label: Input
  dtype: enum
  default: qpsk
  options: [qpsk, dibits]
  option_labels: [QPSK symbols, Dibits]
  option_attributes:
    type: [complex, byte]
- id: output
  label: Output
  dtype: enum
  default: complex
  options: [complex, sidebands]
  option_labels: [Complex channels, Sidebands]
  option_attributes:
    type: [complex, float]
    ports: [2, 4]
- id: mode
  label: Mode
  dtype: enum
  default: None
  options: [None, "'F2F2-16-32-72'", "'F3F3-16-32-72'", "'F1F2-4-16-18'", "'F2F3-4-16-18'", "'F3F4-4-16-18'", "'F1F1-4-16-18'", "'F2F2-4-16-18'", "'F3F3-4-16-18'", "'F4F4-4-16-18'", "'F2-4-8-18'", "'F3-4-8-18'", "'F4-4-8-18'", "'F1-16-32-72'", "'F2-16-32-72'", "'F3-16-32-72'", "'F4-16-32-72'"]
  option_labels: [Unknown, F2F2-16-32-72, F3F3-16-32-72, F1F2-4-16-18, F2F3-4-16-18, F3F4-4-16-18, F1F1-4-16-18, F2F2-4-16-18, F3F3-4-16-18, F4F4-4-16-18, F2-4-8-18, F3-4-8-18, F4-4-8-18, F1-16-32-72, F2-16-32-72, F3-16-32-72, F4-16-32-72]
- id: band
  label: Band (MHz)
  dtype: raw
  default: None
  hide: ${ 'part' if band is None else 'none' }
- id: link_rate
  label: Link Rate
  dtype: enum
  default: None
  options: [None, 72e6, 18e6]
  option_labels: [From the mode or the file, 2 x 72 Mbit/s, 2 x 18 Mbit/s]
  hide: part

inputs:
- domain: stream
  dtype: ${ input.type }

outputs:
- domain: stream
  dtype: ${ output.type }
  multiplicity: ${ output.ports }
  optional: true
- domain: message
  id: header
  optional: true

asserts:
- ${ band is None or isinstance(band, (tuple, list)) or str(band).upper() in ('327', '1665', '4830', '22235', 'P', 'L', 'C', 'K') }

templates:
  imports: from gnuradio import deepspace
  make: |-
    deepspace.radioastron_deframer(
        "${input}",
        output="${output}",
        mode=${mode},
        band=${band},
        link_rate=${link_rate},
    )

documentation: |-
  Finds the frames of RadioAstron's downlink, under any rotation and either sense of the carrier.

  Input:
      QPSK symbols near the diagonals, or one dibit in each byte.

  Output:
      The samples, with zeros tagged invalid in place of each header.
      header: a dict of each frame's header, its parity errors, and any test mode.

  Parameters:
      Input: the form of the link.
      Output: each channel with its upper sideband on positive frequencies, or USB1, LSB1, USB2 and LSB2 as +1 and -1.
      Mode, Band: together they give rx_freq. The band is 327, 1665, 4830 or 22235, or a pair.
      Link Rate: for a link whose mode is unknown; by default 72 Mbit/s.

file_format: 1
