# mission: OSIRIS-REx
# mode: 80 kBd
# spacecraft ids: 64
# real data: none
# source: Daniel Estévez, jupyter_notebooks, OSIRIS-REx/orx.grc (data CC BY 4.0)
modulation: pcm/psk/pm
subcarrier: 281250
symbol_rate: 80000
waveform: nrz-l
turbo: 1/2
frame_length: 1115
randomized: true
crc: true
frame_type: aos
insert_zone: 0
ocf: false
