# mission: Tianwen-1
# mode: high speed
# spacecraft ids: 245
# real data: none
# source: Daniel Estévez, jupyter_notebooks, Tianwen/tianwen1_hsd.grc (data CC BY 4.0)
# note: Not known, though packets depend on them: the CRC, the insert zone, the operational control field.
modulation: qpsk
symbol_rate: 4096000
waveform: nrz-l
convolutional: ccsds-uninverted
reed_solomon: conventional
interleave: 4
frame_length: 892
randomized: true
frame_type: aos
