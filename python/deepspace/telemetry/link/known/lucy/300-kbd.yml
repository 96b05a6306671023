# mission: Lucy
# mode: 300 kBd
# frequency: 8445.6 MHz
# spacecraft ids: 49
# real data: frames
# source: Daniel Estévez, jupyter_notebooks, Lucy/lucy_bochum_300kbaud.grc (data CC BY 4.0)
modulation: pcm/pm
symbol_rate: 300000
waveform: nrz-l
turbo: 1/6
frame_length: 1115
randomized: true
crc: true
frame_type: aos
insert_zone: 0
ocf: false
