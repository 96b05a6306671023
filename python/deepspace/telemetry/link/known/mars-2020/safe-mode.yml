# mission: Mars 2020
# mode: safe mode
# frequency: 8414.9 MHz
# spacecraft ids: 168
# real data: none
# source: Daniel Estévez, jupyter_notebooks, Mars2020/mars2020_safemode.grc (data CC BY 4.0)
modulation: pcm/psk/pm
subcarrier: 25000
symbol_rate: 80
waveform: nrz-l
turbo: 1/2
frame_length: 223
randomized: true
crc: true
frame_type: aos
insert_zone: 0
ocf: false
