# scripts/generate writes this file. Change the tables of options or generator/.
id: deepspace_radioastron_source
label: RadioAstron Source
category: '[Deep Space]/Sources'
flags: [python]
parameters:
- id: path
  label: File
  dtype: file_open
  default: ''
  hide: none
- id: member
  label: Member
  dtype: string
  default: ''
  hide: ${ 'part' if not member else 'none' }
- id: start
  label: Start
  dtype: raw
  default: None
  hide: ${ 'part' if start is None else 'none' }
- id: stop
  label: Stop
  dtype: raw
  default: None
  hide: ${ 'part' if stop is None else 'none' }
- id: duration
  label: Duration (s)
  dtype: raw
  default: None
  hide: ${ 'part' if duration is None else 'none' }
- id: speed
  label: Speed
  dtype: raw
  default: None
  hide: ${ 'part' if speed is None else 'none' }
- id: paused
  label: Paused
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: repeat
  label: Repeat
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: none
- id: hold
  label: Wait at the End
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: follow
  label: Follow
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: gaps
  label: Gaps
  dtype: enum
  default: skip
  options: [skip, zero]
  option_labels: [Skip, Fill with zeros]
  hide: part
- id: max_gap
  label: Longest Gap (s)
  dtype: real
  default: '60'
  hide: part
- id: scale
  label: Scale
  dtype: enum
  default: unit
  options: [unit, raw]
  option_labels: [Unit, Raw]
  hide: part
- id: strict
  label: Strict
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: swap_iq
  label: Swap I and Q
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: start_time
  label: Time of First Sample
  dtype: string
  default: ''
  hide: ${ 'part' if not start_time else 'none' }
- id: output
  label: Output
  dtype: enum
  default: complex
  options: [complex, sidebands]
  option_labels: [Complex channels, Sidebands]
  option_attributes:
    type: [complex, float]
    ports: [2, 4]
  hide: none
- id: mode
  label: RadioAstron Mode
  dtype: enum
  default: None
  options: [None, '''F2F2-16-32-72''', '''F3F3-16-32-72''', '''F1F2-4-16-18''', '''F2F3-4-16-18''', '''F3F4-4-16-18''', '''F1F1-4-16-18''', '''F2F2-4-16-18''', '''F3F3-4-16-18''', '''F4F4-4-16-18''', '''F2-4-8-18''', '''F3-4-8-18''', '''F4-4-8-18''', '''F1-16-32-72''', '''F2-16-32-72''', '''F3-16-32-72''', '''F4-16-32-72''']
  option_labels: [Not given, F2F2-16-32-72, F3F3-16-32-72, F1F2-4-16-18, F2F3-4-16-18, F3F4-4-16-18, F1F1-4-16-18, F2F2-4-16-18, F3F3-4-16-18, F4F4-4-16-18, F2-4-8-18, F3-4-8-18, F4-4-8-18, F1-16-32-72, F2-16-32-72, F3-16-32-72, F4-16-32-72]
  hide: ${ 'part' if mode == 'None' else 'none' }
- id: band
  label: RadioAstron Band
  dtype: raw
  default: None
  hide: ${ 'part' if band is None else 'none' }
- id: link_rate
  label: RadioAstron Link Rate
  dtype: enum
  default: None
  options: [None, 72e6, 18e6]
  option_labels: [Not given, 2 x 72 Mbit/s, 2 x 18 Mbit/s]
  hide: ${ 'part' if link_rate == 'None' else 'none' }
- id: rest_frequency
  label: Rest Frequency (Hz)
  category: Predicts
  dtype: raw
  default: None
  hide: part
- id: column
  label: Column
  category: Predicts
  dtype: string
  default: ''
  hide: part
- id: epoch
  label: Epoch
  category: Predicts
  dtype: string
  default: ''
  hide: part
- id: tracking_mode
  label: Tracking Mode
  category: Predicts
  dtype: string
  default: ''
  hide: part
- id: rules
  label: Rules
  dtype: enum
  options: [all]
  option_attributes:
    r0: ['start is None or (start.lstrip(''+'')[:1].isdigit() if isinstance(start, str) else start >= 0)']
    r1: ['stop is None or (stop.lstrip(''+'')[:1].isdigit() if isinstance(stop, str) else stop >= 0)']
    r2: [duration is None or (duration > 0)]
    r3: [speed is None or (speed > 0)]
    r4: [(max_gap >= 0)]
    r5: ['not start_time or (start_time == ''now'' or start_time[:4].isdigit())']
    r6: ['band is None or (isinstance(band, (tuple, list)) or str(band).upper() in (''327'', ''1665'', ''4830'', ''22235'', ''P'', ''L'', ''C'', ''K''))']
    r7: [rest_frequency is None or (rest_frequency >= 0)]
    r8: ['not epoch or (epoch == ''now'' or epoch[:4].isdigit())']
    r9: ['not tracking_mode or (tracking_mode[0] not in ''-0'')']
    r10: [path != '']
    r11: [stop != 0]
    r12: [not (repeat and follow)]
  hide: all
inputs:
- domain: message
  id: seek
  optional: true
- domain: message
  id: command
  optional: true
outputs:
- domain: stream
  dtype: ${ output.type }
  multiplicity: ${ output.ports }
  optional: true
- domain: message
  id: header
  optional: true
- domain: message
  id: freq
  optional: true
- domain: message
  id: bw
  optional: true
- domain: message
  id: position
  optional: true
asserts:
- ${ 'Start must be seconds from the first sample, or a UTC time in quotes. It may also be None.' and eval(rules.r0) }
- ${ 'Stop must be seconds from the first sample, or a UTC time in quotes. It may also be None.' and eval(rules.r1) }
- ${ 'Duration must be a number above zero. It may also be None.' and eval(rules.r2) }
- ${ 'Speed must be a number above zero. It may also be None.' and eval(rules.r3) }
- ${ 'Longest Gap must be zero or more.' and eval(rules.r4) }
- ${ 'Time of First Sample must be a UTC time such as 2026-02-08T12:00:00, or now. It may also be empty.' and eval(rules.r5) }
- ${ 'RadioAstron Band must be 327, 1665, 4830 or 22235, or a list of two of those. It may also be None.' and eval(rules.r6) }
- ${ 'Rest Frequency must be zero or more. It may also be None.' and eval(rules.r7) }
- ${ 'Epoch must be a UTC time such as 2026-02-08T12:00:00, or now. It may also be empty.' and eval(rules.r8) }
- ${ 'Tracking Mode must be 1, 2 or 3. It may also be empty.' and eval(rules.r9) }
- ${ 'Give the File.' and eval(rules.r10) }
- ${ 'Stop must be later than the first sample.' and eval(rules.r11) }
- ${ 'A file that is followed cannot repeat.' and eval(rules.r12) }
templates:
  imports: from gnuradio import deepspace
  make: |-
    deepspace.radioastron_source(
        ${path},
        member=${member} or None,
        start=${start},
        stop=${stop},
        duration=${duration},
        speed=${speed},
        paused=${paused},
        repeat=${repeat},
        hold=${hold},
        follow=${follow},
        gaps="${gaps}",
        max_gap=${max_gap},
        scale="${scale}",
        strict=${strict},
        swap_iq=${swap_iq},
        start_time=${start_time} or None,
        output="${output}",
        mode=${mode},
        band=${band},
        link_rate=${link_rate},
        rest_frequency=${rest_frequency},
        column=${column} or None,
        epoch=${epoch} or None,
        tracking_mode=${tracking_mode} or None,
    )
  callbacks:
  - set_path(${path}, forgiving=True)
  - set_speed(${speed}, forgiving=True)
  - set_paused(${paused}, forgiving=True)
  - set_repeat(${repeat}, forgiving=True)
documentation: |-
  Replays RadioAstron's RDF files, or a file of its link dibits.

  Input:
      seek: Where to go on from: a whole number is a sample index, a float is seconds from the first sample, and text is a UTC time.
      command: The commands of a QT GUI Recording Player.

  Output:
      The samples, tagged with rx_time, rx_rate, rx_freq, downconversion, record, gap, leap_second and invalid.
      header: The fields of each header that is tagged, by name.
      freq: The sky frequency, for the freq port of a QT GUI sink.
      bw: The sample rate, for the bw port of a QT GUI sink.
      position: How far the replay has got, for a QT GUI Recording Player.

  Parameters:
      File: An RDF file or a file of link dibits, or a pattern for several.
      Member: Which recording to read from a ZIP or tar archive, a SigMF archive or collection, or a PDS label: its name, or a pattern for several.
      Start: Where to start reading: a UTC date and time, a time of day such as 12:00:05, or seconds from the first sample.
      Stop: Where to stop reading, in any form that start takes. Seconds count from the recording's first sample, or from start if they are text with a plus sign, as in +10. The sample at that time is not read.
      Duration: How many seconds to read, from start. It takes the place of stop.
      Speed: The pace of the replay, where 1 is real time. By default it runs as fast as it can.
      Paused: Emit nothing until a player, a command message or set_paused(False) says to go on.
      Repeat: At the end, go back to the start.
      Wait at the End: At the end, wait for a seek or another file, instead of ending the flowgraph.
      Follow: At the end of the file, wait for it to grow, or for the recorder's next file.
      Gaps: What to do where samples are missing: tag the gap and go on (skip), or fill it with zeros that are tagged invalid (zero).
      Longest Gap: The longest gap that is filled with zeros, or that a paced replay waits through.
      Scale: Whether samples are scaled to lie between -1 and 1 (unit), or keep the format's own values (raw).
      Strict: Stop with an error at the first damage or gap, instead of reading on.
      Swap I and Q: Exchange I and Q. This undoes an inverted spectrum, as from a downconverter whose oscillator is above the signal.
      Time of First Sample: The UTC time of the first sample, for an input that holds no time. Without it, a file's times count from its start, and a pipe takes the system clock's. Write now for the present time. For a capture such as WAV or SigMF it replaces the time that the file or its name gives.
      Output: The form of RadioAstron's samples: its two channels (complex), or USB1, LSB1, USB2 and LSB2 as floats of 1 and -1 (sidebands).
      RadioAstron Mode: RadioAstron's observing mode, such as F2F2-16-32-72. With the band, it gives the sky frequencies.
      RadioAstron Band: RadioAstron's band in MHz: 327, 1665, 4830 or 22235. Give two if the channels differ.
      RadioAstron Link Rate: The rate of RadioAstron's downlink, 72e6 or 18e6 bit/s in each stream. It is needed only for raw link data (dibits) with no mode.
      Rest Frequency: The frequency that is transmitted, for predicts that hold offsets, range rates or an orbit. With turnaround, it is the uplink's.
      Column: Which column of a table of predicts to use: its name, or its number from 1.
      Epoch: The UTC time from which a table of predicts counts its seconds.
      Tracking Mode: 1 for one-way tracking, 2 for two-way and 3 for three-way. It chooses among the tables of a DLF or a TDM, where it may also be text from a table's heading.
file_format: 1
