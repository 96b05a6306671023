# mission: Tianwen-1
# mode: low rate
# frequency: 8430.9 MHz
# spacecraft ids: 82 245
# real data: none
# source: Daniel Estévez, jupyter_notebooks, Tianwen/tianwen1.grc (data CC BY 4.0)
# note: Not known, though packets depend on them: the CRC, the operational control field.
modulation: pcm/psk/pm
subcarrier: 65536
symbol_rate: 16384
waveform: nrz-l
convolutional: ccsds
reed_solomon: conventional
interleave: 1
frame_length: 220
randomized: true
frame_type: aos
insert_zone: 8
