# mission: Tianwen-1
# mode: high speed in short frames
# spacecraft ids: 82 85 245
# real data: none
# source: Daniel Estévez, jupyter_notebooks, Tianwen/tianwen1_hsd_shortframes.grc (data CC BY 4.0)
# note: Not known, though packets depend on them: the CRC, the insert zone, the operational control field.
modulation: qpsk
symbol_rate: 4096000
waveform: nrz-l
convolutional: ccsds-uninverted
reed_solomon: conventional
interleave: 1
frame_length: 220
randomized: true
frame_type: aos
