id: deepspace_frame_synchronizer
label: Frame Synchronizer
category: '[Deep Space]'
flags: [python]

parameters:
- id: bit_rate
  label: Bit Rate
  dtype: raw
  default: None
  hide: ${ 'part' if bit_rate is None else 'none' }
- id: link
  label: Link File
  dtype: file_open
  default: ''
  hide: ${ 'none' if link else 'part' }
- id: frame_length
  label: Frame Length
  dtype: raw
  default: '223'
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
- id: marker_errors
  label: Marker Errors
  category: Frames
  dtype: raw
  default: None
  hide: ${ 'all' if link else 'part' }
- id: check_frames
  label: Check Frames
  category: Frames
  dtype: raw
  default: None
  hide: ${ 'all' if link else 'part' }
- id: flywheel_frames
  label: Flywheel Frames
  category: Frames
  dtype: int
  default: '3'
  hide: ${ 'all' if link else 'part' }
- id: slip
  label: Slip
  category: Frames
  dtype: int
  default: '1'
  hide: ${ 'all' if link else 'part' }
- id: time_tag
  label: Time Tag
  category: Frames
  dtype: enum
  default: first
  options: [first, last, marker]
  option_labels: [First bit, Last bit, Marker]
  hide: ${ 'all' if link else 'part' }
- id: station_delay
  label: Station Delay (s)
  category: Frames
  dtype: real
  default: '0'
  hide: ${ 'all' if link else 'part' }

inputs:
- domain: stream
  dtype: byte

outputs:
- domain: message
  id: frames
  optional: true

asserts:
- ${ link or marker.lower() == 'none' or 0 <= int(marker.replace(' ', ''), 16) < 2**64 }
- ${ bit_rate is None or bit_rate > 0 }
- ${ frame_length is None or 8 <= frame_length <= 16384 }
- ${ reed_solomon == 'none' or frame_length is None or (frame_length <= 223 * interleave and frame_length % interleave == 0) }
- ${ 1 <= interleave <= 8 }
- ${ marker.lower() == 'none' or 0 < len(marker.lower().removeprefix('0x').replace(' ', '')) <= 16 }
- ${ marker_bits is None or 1 <= marker_bits <= 64 }
- ${ frame_words is None or frame_length is None }
- ${ 4 <= word_bits <= 16 }
- ${ marker_errors is None or 0 <= marker_errors <= 15 }
- ${ check_frames is None or 0 <= check_frames <= 7 }
- ${ 0 <= flywheel_frames <= 7 }
- ${ 0 <= slip <= 3 }

templates:
  imports: from gnuradio import deepspace
  make: |-
    deepspace.frame_synchronizer(
        bit_rate=${bit_rate},
    % if link not in ("''", '""'):
        link=${link},
    % else:
        frame_length=${frame_length},
        reed_solomon="${reed_solomon}",
        interleave=${interleave},
        crc=${crc},
        marker=${marker},
        marker_bits=${marker_bits},
        frame_words=${frame_words},
        word_bits=${word_bits},
        marker_errors=${marker_errors},
        check_frames=${check_frames},
        flywheel_frames=${flywheel_frames},
        slip=${slip},
        time_tag="${time_tag}",
        station_delay=${station_delay},
    % endif
    )

documentation: |-
  Finds markers of either polarity, with the states SEARCH, CHECK, LOCK and FLYWHEEL. With Reed-Solomon or a CRC it also sends lone frames, for those blocks to judge.

  Input:
      One bit in each byte.

  Output:
      frames: what follows each marker, with any parity, as a PDU.

  Parameters:
      Bit Rate: in place of the rx_rate tag, or None.
      Link File: a YAML link. It replaces all the parameters below.
      Frame Length: bytes, with the CRC and without marker and parity.
      Reed-Solomon: the basis of the (255,223) code. The standard one is dual.
      Interleave: codewords in a codeblock.
      CRC: each frame ends with one.
      Marker: up to 16 hexadecimal digits, or none for no synchronisation.
      Marker Bits: its length, if not four bits a digit.
      Frame Words: the length in words, with Frame Length None.
      Word Bits: of each of those words.
      Marker Errors: wrong bits allowed. None allows 4 in 32.
      Check Frames: markers that confirm the first. None takes enough that noise does not lock.
      Flywheel Frames: markers that may be missed in a row.
      Slip: bits by which a marker may be early or late.
      Time Tag: the bit whose start is the Earth received time.
      Station Delay: taken off that time.

file_format: 1
