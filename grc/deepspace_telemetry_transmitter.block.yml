# scripts/generate writes this file. Change the tables of options or generator/.
id: deepspace_telemetry_transmitter
label: Telemetry Transmitter
category: '[Deep Space]/Telemetry/Receiver'
flags: [python]
parameters:
- id: sample_rate
  label: Output Rate (Hz)
  dtype: raw
  default: samp_rate
  hide: ${ 'part' if sample_rate is None else 'none' }
- id: stream
  label: Stream Input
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
- id: modulation
  label: Modulation
  dtype: enum
  default: pcm/pm
  options: [pcm/pm, pcm/psk/pm, bpsk, qpsk, oqpsk, gmsk]
  option_labels: [PCM/PM, PCM/PSK/PM, BPSK, QPSK, OQPSK, GMSK]
  hide: ${ 'all' if link or mission else 'none' }
- id: rolloff
  label: Roll-off
  dtype: raw
  default: None
  hide: ${ 'all' if link or mission else 'part' if rolloff is None else 'none' }
- id: bt
  label: BT
  dtype: raw
  default: None
  hide: ${ 'all' if link or mission else 'part' if bt is None else 'none' }
- id: precoded
  label: Precoded
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'all' if link or mission else 'part' }
- id: subcarrier
  label: Subcarrier (Hz)
  dtype: raw
  default: None
  hide: ${ 'all' if link or mission else 'part' if subcarrier is None else 'none' }
- id: subcarrier_waveform
  label: Subcarrier Waveform
  dtype: enum
  default: sine
  options: [sine, square]
  option_labels: [Sine, Square]
  hide: ${ 'all' if link or mission else 'part' }
- id: modulation_index
  label: Modulation Index (rad)
  dtype: real
  default: '1.2'
  hide: ${ 'all' if link or mission else 'none' }
- id: carrier_offset
  label: Carrier Offset (Hz)
  dtype: raw
  default: None
  hide: ${ 'all' if link or mission else 'part' if carrier_offset is None else 'none' }
- id: symbol_rate
  label: Symbol Rate (Hz)
  dtype: raw
  default: '4000'
  hide: ${ 'all' if link or mission else 'none' }
- id: waveform
  label: Waveform
  dtype: enum
  default: nrz-l
  options: [nrz-l, nrz-m, nrz-s, biphase-l, biphase-m, biphase-s]
  option_labels: [NRZ-L, NRZ-M, NRZ-S, Bi-phase-L, Bi-phase-M, Bi-phase-S]
  hide: ${ 'all' if link or mission else 'none' }
- id: convolutional
  label: Convolutional
  dtype: enum
  default: none
  options: [none, ccsds, dsn, ccsds-uninverted, dsn-uninverted, ccsds-g1-inverted, dsn-g1-inverted, ccsds-both-inverted, dsn-both-inverted]
  option_labels: [None, CCSDS, DSN, CCSDS-UNINVERTED, DSN-UNINVERTED, CCSDS-G1-INVERTED, DSN-G1-INVERTED, CCSDS-BOTH-INVERTED, DSN-BOTH-INVERTED]
  hide: ${ 'all' if link or mission else 'none' }
- id: puncture
  label: Puncture
  dtype: enum
  default: none
  options: [none, 2/3, 3/4, 5/6, 7/8]
  option_labels: [None, 2/3, 3/4, 5/6, 7/8]
  hide: ${ 'all' if link or mission else 'part' }
- id: descrambler
  label: Descrambler
  dtype: string
  default: none
  hide: ${ 'all' if link or mission else 'part' }
- id: marker
  label: Marker
  category: Frames
  dtype: string
  default: 1ACFFC1D
  hide: ${ 'all' if link or mission else 'part' }
- id: marker_bits
  label: Marker Bits
  category: Frames
  dtype: raw
  default: None
  hide: ${ 'all' if link or mission else 'part' }
- id: frame_length
  label: Frame Length (bytes)
  dtype: raw
  default: '223'
  hide: ${ 'all' if link or mission else 'none' }
- id: frame_words
  label: Frame Words
  category: Frames
  dtype: raw
  default: None
  hide: ${ 'all' if link or mission else 'part' }
- id: word_bits
  label: Word Bits
  category: Frames
  dtype: int
  default: '8'
  hide: ${ 'all' if link or mission else 'part' }
- id: randomized
  label: Randomized
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'all' if link or mission else 'none' }
- id: randomizer_period
  label: Randomizer Period
  dtype: enum
  default: '255'
  options: ['255', '131071']
  option_labels: ['255', '131071']
  hide: ${ 'all' if link or mission else 'part' }
- id: reed_solomon
  label: Reed-Solomon
  dtype: enum
  default: none
  options: [none, dual, conventional]
  option_labels: [None, Dual, Conventional]
  hide: ${ 'all' if link or mission else 'none' }
- id: reed_solomon_errors
  label: Reed-Solomon Errors
  dtype: enum
  default: '16'
  options: ['16', '8']
  option_labels: ['16, as (255,223)', '8, as (255,239)']
  hide: ${ 'all' if link or mission else 'part' }
- id: interleave
  label: Interleave
  dtype: int
  default: '1'
  hide: ${ 'all' if link or mission else 'part' }
- id: sequential_codewords
  label: Sequential Codewords
  category: Frames
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'all' if link or mission else 'part' }
- id: turbo
  label: Turbo
  dtype: enum
  default: none
  options: [none, 1/2, 1/3, 1/4, 1/6]
  option_labels: [None, 1/2, 1/3, 1/4, 1/6]
  hide: ${ 'all' if link or mission else 'none' }
- id: ldpc
  label: LDPC
  dtype: enum
  default: none
  options: [none, 1/2, 2/3, 4/5, 7/8]
  option_labels: [None, 1/2, 2/3, 4/5, 7/8]
  hide: ${ 'all' if link or mission else 'none' }
- id: ldpc_block
  label: LDPC Slice (bytes)
  category: Frames
  dtype: raw
  default: None
  hide: ${ 'all' if link or mission else 'part' }
- id: ldpc_codewords
  label: LDPC Codewords
  category: Frames
  dtype: int
  default: '1'
  hide: ${ 'all' if link or mission else 'part' }
- id: crc
  label: CRC
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'all' if link or mission else 'none' }
- id: rules
  label: Rules
  dtype: enum
  options: [all]
  option_attributes:
    r0: [sample_rate is None or (sample_rate > 0)]
    r1: [link or mission or rolloff is None or (0.05 <= rolloff <= 1)]
    r2: [link or mission or bt is None or (0.2 <= bt <= 2)]
    r3: [link or mission or subcarrier is None or (subcarrier > 0)]
    r4: [link or mission or (0 < modulation_index <= 3)]
    r5: ['link or mission or carrier_offset is None or (not isinstance(carrier_offset, str))']
    r6: ['link or mission or symbol_rate is None or (all(each > 0 for each in (symbol_rate if hasattr(symbol_rate, ''__len__'') else [symbol_rate])))']
    r7: ['link or mission or (descrambler.lower() in (''none'', ''iess-308'') or (''x'' in descrambler and ''+'' in descrambler))']
    r8: ['link or mission or (marker.lower() == ''none'' or 0 <= int(marker.replace('' '', ''''), 16) < 2**192)']
    r9: [link or mission or marker_bits is None or (1 <= marker_bits <= 192 and marker_bits % 1 == 0)]
    r10: [link or mission or frame_length is None or (8 <= frame_length <= 16384 and frame_length % 1 == 0)]
    r11: [link or mission or frame_words is None or (1 <= frame_words <= 16777216 and frame_words % 1 == 0)]
    r12: [link or mission or (4 <= word_bits <= 16 and word_bits % 1 == 0)]
    r13: [link or mission or (1 <= interleave <= 8 and interleave % 1 == 0)]
    r14: [link or mission or ldpc_block is None or (128 <= ldpc_block <= 2048 and ldpc_block % 1 == 0)]
    r15: [link or mission or (1 <= ldpc_codewords <= 8 and ldpc_codewords % 1 == 0)]
    r16: ['link or mission or ((modulation in [''pcm/psk/pm'']) == (subcarrier is not None))']
    r17: ['link or mission or (rolloff is None or modulation in [''bpsk'', ''qpsk'', ''oqpsk''])']
    r18: ['link or mission or (bt is None or modulation in [''gmsk''])']
    r19: ['link or mission or (precoded or modulation in [''gmsk''])']
    r20: [link or mission or (symbol_rate is not None)]
    r21: [link or mission or (reed_solomon == 'none' or frame_length is None or (frame_length <= (255 - 2 * int(reed_solomon_errors)) * interleave and frame_length % interleave == 0))]
    r22: ['link or mission or ([reed_solomon, turbo, ldpc].count(''none'') >= 2)']
    r23: ['link or mission or (turbo == ''none'' or frame_length in (223, 446, 892, 1115))']
    r24: ['link or mission or (ldpc == ''none'' or (ldpc_block or frame_length) in ((892, None) if ldpc == ''7/8'' else (128, 512, 2048)))']
    r25: [link or mission or (frame_words is None or frame_length is None)]
    r26: ['link or mission or (sample_rate >= (1 if modulation in [''qpsk'', ''oqpsk'', ''gmsk''] else 2) * (symbol_rate[0] if hasattr(symbol_rate, ''__len__'') else symbol_rate))']
  hide: all
inputs:
- domain: stream
  dtype: byte
  hide: ${ not stream }
- domain: message
  id: in
  optional: true
  hide: ${ stream }
outputs:
- domain: stream
  dtype: complex
asserts:
- ${ 'Output Rate must be a number above zero. It may also be None.' and eval(rules.r0) }
- ${ 'Roll-off must be from 0.05 to 1. It may also be None.' and eval(rules.r1) }
- ${ 'BT must be from 0.2 to 2. It may also be None.' and eval(rules.r2) }
- ${ 'Subcarrier must be a number above zero. It may also be None.' and eval(rules.r3) }
- ${ 'Modulation Index must be above 0 and at most 3 radians.' and eval(rules.r4) }
- ${ 'Carrier Offset must be a number. It may also be None.' and eval(rules.r5) }
- ${ 'Symbol Rate must be a number above zero, or a list of them. It may also be None.' and eval(rules.r6) }
- ${ 'Descrambler must be none, iess-308, or a polynomial such as x^17+x^12+1.' and eval(rules.r7) }
- ${ 'Marker must be up to 48 hexadecimal digits, or none.' and eval(rules.r8) }
- ${ 'Marker Bits must be a whole number, 1 to 192. It may also be None.' and eval(rules.r9) }
- ${ 'Frame Length must be a whole number, 8 to 16384. It may also be None.' and eval(rules.r10) }
- ${ 'Frame Words must be a whole number, 1 or more. It may also be None.' and eval(rules.r11) }
- ${ 'Word Bits must be a whole number, 4 to 16.' and eval(rules.r12) }
- ${ 'Interleave must be a whole number, 1 to 8.' and eval(rules.r13) }
- ${ 'LDPC Slice must be a whole number, 128 to 2048. It may also be None.' and eval(rules.r14) }
- ${ 'LDPC Codewords must be a whole number, 1 to 8.' and eval(rules.r15) }
- ${ 'Give Subcarrier if the modulation has one, and only then.' and eval(rules.r16) }
- ${ 'This modulation has no Roll-off.' and eval(rules.r17) }
- ${ 'This modulation has no BT.' and eval(rules.r18) }
- ${ 'Only GMSK can go without Precoded.' and eval(rules.r19) }
- ${ 'Give the Symbol Rate.' and eval(rules.r20) }
- ${ 'Frame Length must be a multiple of Interleave, and at most 223 or 239 times it.' and eval(rules.r21) }
- ${ 'Choose only one of Reed-Solomon, Turbo and LDPC.' and eval(rules.r22) }
- ${ 'With Turbo, Frame Length must be 223, 446, 892 or 1115.' and eval(rules.r23) }
- ${ 'With LDPC, Frame Length or LDPC Slice must be 892 at rate 7/8, or else 128, 512 or 2048.' and eval(rules.r24) }
- ${ 'With Frame Words, set Frame Length to None.' and eval(rules.r25) }
- ${ 'Output Rate must give at least two samples to each symbol, or each pair of them.' and eval(rules.r26) }
templates:
  imports: from gnuradio import deepspace
  make: |-
    deepspace.telemetry_transmitter(
        output_rate=${sample_rate},
        stream=${stream},
    % if link not in ("''", '""'):
        link=${link},
    % elif mission not in ("''", '""'):
        mission=${mission},
    % else:
        modulation="${modulation}",
        rolloff=${rolloff},
        bt=${bt},
        precoded=${precoded},
        subcarrier=${subcarrier},
        subcarrier_waveform="${subcarrier_waveform}",
        modulation_index=${modulation_index},
        carrier_offset=${carrier_offset},
        symbol_rate=${symbol_rate},
        waveform="${waveform}",
        convolutional="${convolutional}",
        puncture="${puncture}",
        descrambler=${descrambler},
        marker=${marker},
        marker_bits=${marker_bits},
        frame_length=${frame_length},
        frame_words=${frame_words},
        word_bits=${word_bits},
        randomized=${randomized},
        randomizer_period=${randomizer_period},
        reed_solomon="${reed_solomon}",
        reed_solomon_errors=${reed_solomon_errors},
        interleave=${interleave},
        sequential_codewords=${sequential_codewords},
        turbo="${turbo}",
        ldpc="${ldpc}",
        ldpc_block=${ldpc_block},
        ldpc_codewords=${ldpc_codewords},
        crc=${crc},
    % endif
    )
documentation: |-
  Turns frames into a modulated signal with a power of 1. It is the receiver's inverse.

  Input:
      With Stream Input, the frames back to back.
      in: Frames as PDUs, with or without room for the CRC, which is filled in.

  Output:
      Complex samples with a power of 1.

  Parameters:
      Output Rate: The sample rate of the output. It must be given.
      Stream Input: Take the frames as a stream of bytes, back to back, instead of as PDUs.
      Mission: A known mission and its mode, which take the place of the parameters below. The name of one of your own links may be typed.
      Link File: A YAML file that describes the link. It takes the place of the parameters below.
      Modulation: How the data is put on the carrier: with pcm/pm, the data is directly on a residual carrier; with pcm/psk/pm, the data is on a subcarrier of a residual carrier; with bpsk, the carrier is suppressed; with qpsk, pairs of symbols are on I and Q; with oqpsk, Q is half a pair late; with gmsk, symbols turn the phase smoothly.
      Roll-off: The roll-off of root-raised-cosine pulses, for BPSK, QPSK and OQPSK. Without it, pulses are square.
      BT: For GMSK, the Gaussian filter's bandwidth times the length of a symbol: 0.5 in deep space, which is the default, or 0.25 near Earth. For MSK, give 2.
      Precoded: GMSK has the precoder of CCSDS. Turn this off where each symbol is simply the higher or the lower frequency, as in most GMSK and MSK outside CCSDS.
      Subcarrier: The frequency of the subcarrier.
      Subcarrier Waveform: The shape of the subcarrier.
      Modulation Index: The peak phase deviation of a residual carrier, in radians, or in degrees as in 60deg. A receiver does not need it.
      Carrier Offset: Roughly where the carrier is. A value within the band is an offset from its centre, and any other is a sky frequency. Without it, a receiver searches the whole band.
      Symbol Rate: The coded symbols per second, on both rails together. A bi-phase symbol counts once, although it has two halves. Of a list, a receiver finds the one in use, and a transmitter takes the first.
      Waveform: The line code of the data: NRZ or bi-phase, each as level (l), mark (m) or space (s).
      Convolutional: The k=7, rate 1/2 convolutional code, by the order of its two symbols: ccsds sends G1 and then inverted G2, and dsn sends inverted G2 and then G1. A suffix changes which of them are inverted.
      Puncture: The rate to which the convolutional code is punctured. Neither symbol is then inverted, unless convolutional has a suffix. Without that key, the order is that of ccsds.
      Descrambler: A self-synchronising scrambler on all the bits, markers included: iess-308, or a polynomial whose powers are the delays, such as x^17+x^12+1.
      Marker: The attached synchronisation marker in hexadecimal, of up to 192 bits. With none, the stream is cut into frames without synchronising. With a turbo or LDPC code, the default stands for that code's own marker.
      Marker Bits: The length of the marker, if it is not four bits for each hexadecimal digit.
      Frame Length: The length of a frame, with any CRC but without the marker and the parity. With Reed-Solomon it defaults to the longest, and with LDPC at 7/8 to 892.
      Frame Words: The length of a frame in words, for frames that are not made of bytes. It takes the place of frame_length.
      Word Bits: The bits in each word of frame_words.
      Randomized: Each codeblock is XORed with the CCSDS pseudo-random sequence.
      Randomizer Period: The length in bits of the pseudo-random sequence. The signal does not say which it has.
      Reed-Solomon: The symbol basis of the Reed-Solomon code. CCSDS specifies dual.
      Reed-Solomon Errors: The bytes that a Reed-Solomon codeword can correct: 16 for (255,223), or 8 for (255,239).
      Interleave: The number of Reed-Solomon codewords that are interleaved in a codeblock.
      Sequential Codewords: A frame is the data of each Reed-Solomon codeword in turn, although the codewords are sent interleaved. CCSDS keeps the order in which the bytes are sent.
      Turbo: The rate of the CCSDS turbo code. Its frames have 223, 446, 892 or 1115 bytes.
      LDPC: The rate of the CCSDS LDPC code. At 7/8 a codeword holds 892 bytes, and at the other rates 128, 512 or 2048.
      LDPC Slice: For a stream of marked frames that is cut into LDPC codewords without regard to them, the bytes in each slice. The frames may then have any length.
      LDPC Codewords: The slices that follow each of the LDPC code's own markers.
      CRC: Each frame ends with a 16-bit CRC, its frame error control field.
file_format: 1
