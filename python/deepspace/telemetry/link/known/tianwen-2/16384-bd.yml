# mission: Tianwen-2
# mode: 16384 Bd
# frequency: 8428.2 MHz
# spacecraft ids: 237
# real data: none
# source: Daniel Estévez, jupyter_notebooks, Tianwen-2/tianwen2.grc (data CC BY 4.0)
modulation: pcm/psk/pm
subcarrier: 65536
symbol_rate: 16384
waveform: nrz-l
convolutional: ccsds
reed_solomon: dual
interleave: 4
frame_length: 892
randomized: true
crc: false
frame_type: aos
insert_zone: 8
ocf: false
