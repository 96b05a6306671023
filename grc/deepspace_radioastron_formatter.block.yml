id: deepspace_radioastron_formatter
label: RadioAstron Formatter
category: '[Deep Space]'
flags: [python]

parameters:
- id: output
  label: Output
  dtype: enum
  default: qpsk
  options: [qpsk, dibits]
  option_labels: [QPSK symbols, Dibits]
  option_attributes:
    type: [complex, byte]
- id: test
  label: Test Mode
  dtype: enum
  default: '0'
  options: ['0', '1', '2']
  option_labels: [None, Test 1, Test 2]
- id: link_rate
  label: Link Rate
  dtype: enum
  default: 72e6
  options: [72e6, 18e6]
  option_labels: [2 x 72 Mbit/s, 2 x 18 Mbit/s]
  hide: part
- id: telemetry
  label: Telemetry Bytes
  dtype: int_vector
  default: '[0] * 10'
  hide: part
- id: power_levels
  label: Power Levels
  dtype: int_vector
  default: '[0, 0]'
  hide: part
- id: receiver_mode
  label: Receiver Mode
  dtype: int
  default: '0'
  hide: part
- id: formatter_mode
  label: Formatter Mode
  dtype: int
  default: '0'
  hide: part
- id: combined_mode
  label: Combined Mode
  dtype: int
  default: '0'
  hide: part

inputs:
- domain: stream
  label: usb1
  dtype: float
- domain: stream
  label: lsb1
  dtype: float
- domain: stream
  label: usb2
  dtype: float
- domain: stream
  label: lsb2
  dtype: float

outputs:
- domain: stream
  dtype: ${ output.type }

asserts:
- ${ len(telemetry) == 10 and len(power_levels) == 2 }
- ${ set([*telemetry, *power_levels, receiver_mode, formatter_mode, combined_mode]) <= set(range(256)) }

templates:
  imports: from gnuradio import deepspace
  make: |-
    deepspace.radioastron_formatter(
        "${output}",
        test=${test},
        link_rate=${link_rate},
        telemetry=${telemetry},
        power_levels=${power_levels},
        receiver_mode=${receiver_mode},
        formatter_mode=${formatter_mode},
        combined_mode=${combined_mode},
    )

documentation: |-
  Makes RadioAstron's downlink: frames, parity and the differential code.

  Input:
      The upper and lower sidebands of both channels. Only their signs are sent.

  Output:
      Nine symbols or dibits for every four samples. Stream 1 is I, or the higher bit.

  Parameters:
      Output: the form of the link.
      Test Mode: Test 1 repeats the sync code with no frames. Test 2 sends 0101... in place of the data.
      Link Rate: for the time tags.
      Telemetry Bytes, Power Levels, Receiver Mode, Formatter Mode, Combined Mode: bytes 1 to 10, 11 and 12, 14, 15 and 25 of each header.

file_format: 1
