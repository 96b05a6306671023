# mission: Mars 2020
# mode: 60 kBd
# frequency: 8414.9 MHz
# spacecraft ids: 168
# real data: frames
# source: Daniel Estévez, jupyter_notebooks, Mars2020/mars2020.grc (data CC BY 4.0)
modulation: pcm/pm
symbol_rate: 60000
waveform: nrz-l
turbo: 1/6
frame_length: 1115
randomized: true
crc: true
frame_type: aos
insert_zone: 0
ocf: false
