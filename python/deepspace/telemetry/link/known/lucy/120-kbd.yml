# mission: Lucy
# mode: 120 kBd
# frequency: 8445.6 MHz
# spacecraft ids: 49
# real data: frames
# source: Daniel Estévez, jupyter_notebooks, Lucy/lucy_eb3frn_wav.grc (data CC BY 4.0)
modulation: pcm/psk/pm
subcarrier: 281250
symbol_rate: 120000
waveform: nrz-l
turbo: 1/6
frame_length: 1115
randomized: true
crc: true
frame_type: aos
insert_zone: 0
ocf: false
