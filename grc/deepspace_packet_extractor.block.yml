# scripts/generate writes this file. Change the tables of options or generator/.
id: deepspace_packet_extractor
label: Packet Extractor
category: '[Deep Space]/Telemetry/Frames and Packets'
flags: [python]
parameters:
- id: virtual_channels
  label: Virtual Channels
  dtype: int_vector
  default: '[]'
  hide: none
- id: apids
  label: APIDs
  dtype: int_vector
  default: '[]'
  hide: none
- id: encapsulation
  label: Encapsulation Packets
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: mission
  label: Mission
  dtype: string
  default: ''
  options: ['', 'argomoon:on-the-carrier', 'argomoon:subcarrier', 'bepicolombo:700-kbd', 'blue-ghost-1:gmsk', 'bluewalker-3:128-kbd', 'bluewalker-3:512-kbd', 'change-5:wideband', 'crew-dragon:demo-2', 'dart:600-kbd', 'emirates-mars-mission:12-kbd', 'equuleus:8192-bd', 'escapade:16-kbd', 'escapade:2500-bd', 'euclid:high-rate', 'euclid:low-rate', 'europa-clipper:12-kbd', 'falcon-9:3-57-mbd', 'hakuto-r-m1:16-kbd', 'hera:high-rate', 'hera:low-rate', 'im-1:bpsk', 'im-1:subcarrier', 'integral:262-kbd', 'juice:526-kbd', 'jwst:4-kbit-s', 'jwst:40-kbit-s', 'kplo:16384-bd', 'lev-1:64-bd', 'lucy:120-kbd', 'lucy:300-kbd', 'lucy:60-kbd', 'lunah-map:bi-phase', 'lunah-map:nrz', 'lunar-flashlight:48-kbd', 'mars-2020:60-kbd', 'mars-2020:safe-mode', 'orion:oqpsk', 'orion:residual-carrier', 'osiris-rex:80-kbd', 'peregrine:13-kbd', 'psyche:high-rate', 'psyche:low-rate', 'queqiao:2048-bd', 'queqiao-2:4096-bd', 'solar-orbiter:555-kbd', 'stereo-a:3800-bd', 'tianwen-1:high-speed-in-short-frames', 'tianwen-1:high-speed', 'tianwen-1:low-rate', 'tianwen-2:16384-bd', 'tianwen-2:4096-bd', 'voyager-1:160-bit-s']
  option_labels: [None, 'ArgoMoon, on the carrier', 'ArgoMoon, subcarrier', 'BepiColombo, 700 kBd', 'Blue Ghost 1, GMSK', 'BlueWalker 3, 128 kBd', 'BlueWalker 3, 512 kBd', 'Chang''e 5, wideband', 'Crew Dragon, Demo-2', 'DART, 600 kBd', 'Emirates Mars Mission, 12 kBd', 'EQUULEUS, 8192 Bd', 'ESCAPADE, 16 kBd', 'ESCAPADE, 2500 Bd', 'Euclid, high rate', 'Euclid, low rate', 'Europa Clipper, 12 kBd', 'Falcon 9, 3.57 MBd', 'Hakuto-R M1, 16 kBd', 'Hera, high rate', 'Hera, low rate', 'IM-1, BPSK', 'IM-1, subcarrier', 'INTEGRAL, 262 kBd', 'JUICE, 526 kBd', 'JWST, 4 kbit/s', 'JWST, 40 kbit/s', 'KPLO, 16384 Bd', 'LEV-1, 64 Bd', 'Lucy, 120 kBd', 'Lucy, 300 kBd', 'Lucy, 60 kBd', 'LunaH-Map, bi-phase', 'LunaH-Map, NRZ', 'Lunar Flashlight, 48 kBd', 'Mars 2020, 60 kBd', 'Mars 2020, safe mode', 'Orion, OQPSK', 'Orion, residual carrier', 'OSIRIS-REx, 80 kBd', 'Peregrine, 13 kBd', 'Psyche, high rate', 'Psyche, low rate', 'Queqiao, 2048 Bd', 'Queqiao-2, 4096 Bd', 'Solar Orbiter, 555 kBd', 'STEREO-A, 3800 Bd', 'Tianwen-1, high speed in short frames', 'Tianwen-1, high speed', 'Tianwen-1, low rate', 'Tianwen-2, 16384 Bd', 'Tianwen-2, 4096 Bd', 'Voyager 1, 160 bit/s']
  hide: ${ 'part' if not mission else 'none' }
- id: link
  label: Link File
  dtype: file_open
  default: ''
  hide: ${ 'part' if not link else 'none' }
- id: crc
  label: CRC
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'all' if link or mission else 'none' }
- id: frame_type
  label: Frame Type
  dtype: enum
  default: auto
  options: [auto, tm, aos, uslp, tdm]
  option_labels: ['TM, AOS or USLP', TM, AOS, USLP, No CCSDS header]
  hide: ${ 'all' if link or mission else 'part' }
- id: spacecraft
  label: Spacecraft
  dtype: raw
  default: None
  hide: ${ 'all' if link or mission else 'part' if spacecraft is None else 'none' }
- id: insert_zone
  label: Insert Zone (bytes)
  dtype: int
  default: '0'
  hide: ${ 'all' if link or mission else 'part' }
- id: ocf
  label: OCF
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'all' if link or mission else 'part' }
- id: secondary_header
  label: Secondary Header (bytes)
  dtype: raw
  default: None
  hide: ${ 'all' if link or mission else 'part' if secondary_header is None else 'none' }
- id: first_header_pointer
  label: First Header Pointer
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'all' if link or mission else 'part' }
- id: security_header
  label: Security Header (bytes)
  dtype: int
  default: '0'
  hide: ${ 'all' if link or mission else 'part' }
- id: security_trailer
  label: Security Trailer (bytes)
  dtype: int
  default: '0'
  hide: ${ 'all' if link or mission else 'part' }
- id: pointer_bits
  label: Pointer Bits
  dtype: enum
  default: None
  options: [None, '11', '16']
  option_labels: [Not given, '11', '16']
  hide: ${ 'all' if link or mission else 'part' if pointer_bits == 'None' else 'none' }
- id: spacecraft_bits
  label: Spacecraft Bits
  dtype: enum
  default: '10'
  options: ['10', '8']
  option_labels: ['10', '8']
  hide: ${ 'all' if link or mission else 'part' }
- id: channel_keys
  label: Channel Keys
  dtype: string
  default: ''
  hide: ${ 'all' if link or mission else 'part' if not channel_keys else 'none' }
- id: rules
  label: Rules
  dtype: enum
  options: [all]
  option_attributes:
    r0: [not virtual_channels or (set(virtual_channels) <= set(range(64)))]
    r1: [not apids or (set(apids) <= set(range(2047)))]
    r2: [link or mission or spacecraft is None or (0 <= spacecraft <= 65535 and spacecraft % 1 == 0)]
    r3: [link or mission or (0 <= insert_zone <= 16384 and insert_zone % 1 == 0)]
    r4: [link or mission or secondary_header is None or (0 <= secondary_header <= 64 and secondary_header % 1 == 0)]
    r5: [link or mission or (0 <= security_header <= 64 and security_header % 1 == 0)]
    r6: [link or mission or (0 <= security_trailer <= 64 and security_trailer % 1 == 0)]
    r7: ['link or mission or not channel_keys or (channel_keys[0].isdigit())']
  hide: all
inputs:
- domain: message
  id: in
outputs:
- domain: message
  id: packets
  optional: true
asserts:
- ${ 'Virtual Channels must be a list of whole numbers, each from 0 to 63. It may also be empty.' and eval(rules.r0) }
- ${ 'APIDs must be a list of whole numbers, each from 0 to 2046. It may also be empty.' and eval(rules.r1) }
- ${ 'Spacecraft must be a whole number, 0 to 65535. It may also be None.' and eval(rules.r2) }
- ${ 'Insert Zone must be a whole number, 0 to 16384.' and eval(rules.r3) }
- ${ 'Secondary Header must be a whole number, 0 to 64. It may also be None.' and eval(rules.r4) }
- ${ 'Security Header must be a whole number, 0 to 64.' and eval(rules.r5) }
- ${ 'Security Trailer must be a whole number, 0 to 64.' and eval(rules.r6) }
- ${ 'Channel Keys must be a channel and its keys, such as 0:ocf=true. It may also be empty.' and eval(rules.r7) }
templates:
  imports: from gnuradio import deepspace
  make: |-
    deepspace.packet_extractor(
        virtual_channels=${virtual_channels} or None,
        apids=${apids} or None,
        encapsulation=${encapsulation},
    % if link not in ("''", '""'):
        link=${link},
    % elif mission not in ("''", '""'):
        mission=${mission},
    % else:
        crc=${crc},
        frame_type="${frame_type}",
        spacecraft=${spacecraft},
        insert_zone=${insert_zone},
        ocf=${ocf},
        secondary_header=${secondary_header},
        first_header_pointer=${first_header_pointer},
        security_header=${security_header},
        security_trailer=${security_trailer},
        pointer_bits=${pointer_bits},
        spacecraft_bits=${spacecraft_bits},
        channel_keys=${channel_keys} or None,
    % endif
    )
documentation: |-
  Takes the space packets out of transfer frames, from one virtual channel or many.

  Input:
      in: Frames, as PDUs.

  Output:
      packets: The packets that are not idle, with apid, sequence_count, virtual_channel and earth_received_time in their metadata.

  Parameters:
      Virtual Channels: Take packets only from these virtual channels. By default all are taken.
      APIDs: Take only the packets with these application process ids. By default all are taken.
      Encapsulation Packets: Give the encapsulation packets too, among the space packets.
      Mission: A known mission and its mode, which take the place of the parameters below. The name of one of your own links may be typed.
      Link File: A YAML file that describes the link. It takes the place of the parameters below.
      CRC: Each frame ends with a 16-bit CRC, its frame error control field.
      Frame Type: The kind of frame: TM, AOS or USLP transfer frames, any of those (auto), or frames with no CCSDS header (tdm).
      Spacecraft: Take packets only from frames with this spacecraft id.
      Insert Zone: The length of the insert zone of an AOS or USLP frame.
      OCF: Each AOS frame has an operational control field. A TM or USLP frame says so itself.
      Secondary Header: The whole length of a TM frame's secondary header, where the frame misstates it.
      First Header Pointer: The first header pointer is true. Turn this off where the field is there but means nothing, and a packet starts each frame's packet zone.
      Security Header: The length of the header of Space Data Link Security. It is skipped, and nothing is decrypted.
      Security Trailer: The length of its trailer, which is not checked.
      Pointer Bits: The length of an AOS frame's first header pointer. By default it is 16 if 11 cannot reach the frame's end.
      Spacecraft Bits: The length of an AOS frame's spacecraft id. Give 8 for an older spacecraft that sets the two bits that were spare.
      Channel Keys: The keys of the layout that differ on a virtual channel, such as 0:ocf=true,insert_zone=2;1:security_header=14.
file_format: 1
