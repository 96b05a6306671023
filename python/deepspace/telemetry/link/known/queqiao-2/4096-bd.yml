# mission: Queqiao-2
# mode: 4096 Bd
# frequency: 2221.0 MHz
# spacecraft ids: 179
# real data: none
# source: Daniel Estévez, jupyter_notebooks, Queqiao2/queqiao2.grc (data CC BY 4.0)
modulation: pcm/psk/pm
subcarrier: 65536
symbol_rate: 4096
waveform: nrz-l
convolutional: ccsds
reed_solomon: dual
interleave: 1
frame_length: 220
randomized: true
crc: false
frame_type: aos
insert_zone: 8
ocf: false
