# mission: ArgoMoon
# mode: subcarrier
# spacecraft ids: 223
# real data: none
# source: Daniel Estévez, jupyter_notebooks, ArtemisI/argomoon.grc (data CC BY 4.0)
modulation: pcm/psk/pm
subcarrier: 25000
symbol_rate: 2000
waveform: nrz-l
turbo: 1/2
frame_length: 1115
randomized: true
crc: true
frame_type: aos
insert_zone: 0
ocf: false
