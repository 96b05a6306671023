# mission: EQUULEUS
# mode: 8192 Bd
# spacecraft ids: 80
# real data: none
# source: Daniel Estévez, jupyter_notebooks, ArtemisI/equl.grc (data CC BY 4.0)
modulation: pcm/psk/pm
subcarrier: 262144
symbol_rate: 8192
waveform: nrz-l
convolutional: ccsds
reed_solomon: dual
interleave: 2
frame_length: 444
randomized: true
crc: false
frame_type: aos
insert_zone: 0
ocf: true
