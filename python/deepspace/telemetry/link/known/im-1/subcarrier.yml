# mission: IM-1
# mode: subcarrier
# frequency: 2210.6 MHz
# spacecraft ids: 206
# real data: none
# source: Daniel Estévez, jupyter_notebooks, IM-1/im1.grc (data CC BY 4.0)
# note: Not known, though packets depend on them: the insert zone, the operational control field.
modulation: pcm/psk/pm
subcarrier: 30138
symbol_rate: 2511.5
waveform: nrz-l
convolutional: ccsds
frame_length: 153
randomized: true
crc: true
frame_type: aos
