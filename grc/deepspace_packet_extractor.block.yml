id: deepspace_packet_extractor
label: Packet Extractor
category: '[Deep Space]'
flags: [python]

parameters:
- id: virtual_channels
  label: Virtual Channels
  dtype: int_vector
  default: '[]'
- id: apids
  label: APIDs
  dtype: int_vector
  default: '[]'
- id: link
  label: Link File
  dtype: file_open
  default: ''
  hide: ${ 'none' if link else 'part' }
- id: crc
  label: CRC
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'all' if link else 'none' }
- id: frame_type
  label: Frame Type
  dtype: enum
  default: auto
  options: [auto, tm, aos]
  option_labels: [Either, TM (version 1), AOS (version 2)]
  hide: ${ 'all' if link else 'part' }
- id: spacecraft
  label: Spacecraft
  dtype: raw
  default: None
  hide: ${ 'all' if link else 'part' }
- id: insert_zone
  label: Insert Zone
  dtype: int
  default: '0'
  hide: ${ 'all' if link else 'part' }
- id: ocf
  label: OCF
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'all' if link else 'part' }

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: packets
  optional: true

asserts:
- ${ set(virtual_channels) <= set(range(64)) }
- ${ set(apids) <= set(range(2047)) }
- ${ spacecraft is None or spacecraft in range(1024) }
- ${ insert_zone >= 0 }

templates:
  imports: from gnuradio import deepspace
  make: |-
    deepspace.packet_extractor(
        virtual_channels=${virtual_channels},
        apids=${apids},
    % if link not in ("''", '""'):
        link=${link},
    % else:
        crc=${crc},
        frame_type="${frame_type}",
        spacecraft=${spacecraft},
        insert_zone=${insert_zone},
        ocf=${ocf},
    % endif
    )

documentation: |-
  Takes space packets out of the frames of one virtual channel or many.

  Input:
      in: frames as PDUs.

  Output:
      packets: those that are not idle, with apid, sequence_count, virtual_channel and earth_received_time.

  Parameters:
      Virtual Channels, APIDs: only these. An empty list takes all.
      Link File: a YAML link. It replaces all the parameters below.
      CRC: each frame ends with one.
      Frame Type: the versions to take.
      Spacecraft: take only frames with this id.
      Insert Zone: bytes, in an AOS frame.
      OCF: AOS frames have an operational control field. TM frames say so themselves.

file_format: 1
