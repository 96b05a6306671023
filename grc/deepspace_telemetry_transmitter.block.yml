id: deepspace_telemetry_transmitter
label: Telemetry Transmitter
category: '[Deep Space]'
flags: [python]

parameters:
- id: sample_rate
  label: Sample Rate
  dtype: real
  default: samp_rate
- id: stream
  label: Input
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [PDUs, Bytes]
  hide: part
- id: link
  label: Link File
  dtype: file_open
  default: ''
  hide: ${ 'none' if link else 'part' }
- id: modulation
  label: Modulation
  dtype: enum
  default: pcm/pm
  options: [pcm/pm, pcm/psk/pm, bpsk]
  option_labels: [PCM/PM, PCM/PSK/PM, BPSK]
  hide: ${ 'all' if link else 'none' }
- id: symbol_rate
  label: Symbol Rate
  dtype: raw
  default: '4000'
  hide: ${ 'all' if link else 'none' }
- id: subcarrier
  label: Subcarrier (Hz)
  dtype: raw
  default: None
  hide: ${ 'all' if link else 'none' if modulation == 'pcm/psk/pm' else 'part' }
- id: subcarrier_waveform
  label: Subcarrier Waveform
  dtype: enum
  default: sine
  options: [sine, square]
  option_labels: [Sine, Square]
  hide: ${ 'all' if link else 'none' if modulation == 'pcm/psk/pm' else 'part' }
- id: modulation_index
  label: Modulation Index (rad)
  dtype: real
  default: '1.2'
  hide: ${ 'all' if link else 'none' }
- id: carrier_offset
  label: Carrier Offset (Hz)
  dtype: raw
  default: None
  hide: ${ 'all' if link else 'part' }
- id: waveform
  label: Waveform
  dtype: enum
  default: nrz-l
  options: [nrz-l, nrz-m, nrz-s, biphase-l, biphase-m, biphase-s]
  option_labels: [NRZ-L, NRZ-M, NRZ-S, Bi-phase-L, Bi-phase-M, Bi-phase-S]
  hide: ${ 'all' if link else 'none' }
- id: convolutional
  label: Convolutional
  dtype: enum
  default: none
  options: [none, ccsds, dsn, ccsds-uninverted, dsn-uninverted, ccsds-g1-inverted, dsn-g1-inverted, ccsds-both-inverted, dsn-both-inverted]
  option_labels: [None, CCSDS, DSN, CCSDS uninverted, DSN uninverted, CCSDS G1 inverted, DSN G1 inverted, CCSDS both inverted, DSN both inverted]
  hide: ${ 'all' if link else 'none' }
- id: frame_length
  label: Frame Length
  dtype: raw
  default: '223'
  hide: ${ 'all' if link else 'none' }
- id: randomized
  label: Randomized
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'all' if link else 'none' }
- id: reed_solomon
  label: Reed-Solomon
  dtype: enum
  default: none
  options: [none, dual, conventional]
  option_labels: [None, Dual basis, Conventional basis]
  hide: ${ 'all' if link else 'none' }
- id: interleave
  label: Interleave
  dtype: int
  default: '1'
  hide: ${ 'all' if link else 'none' if reed_solomon != 'none' else 'part' }
- id: crc
  label: CRC
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'all' if link else 'none' }
- id: marker
  label: Marker
  category: Frames
  dtype: string
  default: '1ACFFC1D'
  hide: ${ 'all' if link else 'part' }
- id: marker_bits
  label: Marker Bits
  category: Frames
  dtype: raw
  default: None
  hide: ${ 'all' if link else 'part' }
- id: frame_words
  label: Frame Words
  category: Frames
  dtype: raw
  default: None
  hide: ${ 'all' if link else 'part' }
- id: word_bits
  label: Word Bits
  category: Frames
  dtype: int
  default: '8'
  hide: ${ 'all' if link else 'part' }

inputs:
- domain: stream
  dtype: byte
  multiplicity: ${ 1 if stream else 0 }
- domain: message
  id: in
  optional: true
  hide: ${ stream }

outputs:
- domain: stream
  dtype: complex

asserts:
- ${ carrier_offset is None or isinstance(carrier_offset, (int, float)) }
- ${ link or marker.lower() == 'none' or 0 <= int(marker.replace(' ', ''), 16) < 2**64 }
- ${ link or symbol_rate is not None }
- ${ link or sample_rate >= 2 * (symbol_rate or 0) }
- ${ symbol_rate is None or symbol_rate > 0 }
- ${ link or (modulation == 'pcm/psk/pm') == (subcarrier is not None) }
- ${ 0 < modulation_index <= 3 }
- ${ frame_length is None or 8 <= frame_length <= 16384 }
- ${ reed_solomon == 'none' or frame_length is None or (frame_length <= 223 * interleave and frame_length % interleave == 0) }
- ${ 1 <= interleave <= 8 }
- ${ marker.lower() == 'none' or 0 < len(marker.lower().removeprefix('0x').replace(' ', '')) <= 16 }
- ${ marker_bits is None or 1 <= marker_bits <= 64 }
- ${ frame_words is None or frame_length is None }
- ${ 4 <= word_bits <= 16 }

templates:
  imports: from gnuradio import deepspace
  make: |-
    deepspace.telemetry_transmitter(
        sample_rate=${sample_rate},
        stream=${stream},
    % if link not in ("''", '""'):
        link=${link},
    % else:
        modulation="${modulation}",
        symbol_rate=${symbol_rate},
        subcarrier=${subcarrier},
        subcarrier_waveform="${subcarrier_waveform}",
        modulation_index=${modulation_index},
        carrier_offset=${carrier_offset},
        waveform="${waveform}",
        convolutional="${convolutional}",
        frame_length=${frame_length},
        randomized=${randomized},
        reed_solomon="${reed_solomon}",
        interleave=${interleave},
        crc=${crc},
        marker=${marker},
        marker_bits=${marker_bits},
        frame_words=${frame_words},
        word_bits=${word_bits},
    % endif
    )

documentation: |-
  Frames to a phase-modulated signal: the inverse of the Telemetry Receiver.

  Input:
      in: frames, with or without room for the CRC, which is filled in.

  Output:
      Complex samples with a power of 1.

  Parameters:
      Sample Rate: of the output.
      Input: one frame in each PDU, or a stream of frames back to back.
      Link File: a YAML link. It replaces all the parameters below.
      Modulation: on the carrier, on a subcarrier, or with no carrier left.
      Symbol Rate: coded symbols a second, before any bi-phase split.
      Subcarrier: for PCM/PSK/PM, and otherwise None.
      Subcarrier Waveform: of that subcarrier.
      Modulation Index: the peak phase.
      Carrier Offset: where the carrier is in the band. A receiver searches the whole band for None.
      Waveform: the data waveform.
      Convolutional: the symbol order of the k=7, r=1/2 code. CCSDS sends G1, then G2 inverted; DSN the other way round.
      Frame Length: bytes, with the CRC and without marker and parity.
      Randomized: the CCSDS pseudo-randomiser is in use.
      Reed-Solomon: the basis of the (255,223) code. The standard one is dual.
      Interleave: codewords in a codeblock.
      CRC: each frame ends with one.
      Marker: up to 16 hexadecimal digits, or none for no synchronisation.
      Marker Bits: its length, if not four bits a digit.
      Frame Words: the length in words, with Frame Length None.
      Word Bits: of each of those words.

file_format: 1
