# mission: Peregrine
# mode: 13 kBd
# frequency: 8492.3 MHz
# spacecraft ids: 224
# real data: none
# source: Daniel Estévez, jupyter_notebooks, APM1/apm1.grc (data CC BY 4.0)
modulation: pcm/psk/pm
subcarrier: 1024000
symbol_rate: 13000
waveform: nrz-l
ldpc: 7/8
frame_length: 892
randomized: true
crc: true
frame_type: aos
insert_zone: 0
ocf: true
