# mission: LunaH-Map
# mode: bi-phase
# spacecraft ids: 214
# real data: none
# source: Daniel Estévez, jupyter_notebooks, ArtemisI/hmap.grc (data CC BY 4.0)
modulation: pcm/pm
symbol_rate: 48076.5
waveform: biphase-l
turbo: 1/6
frame_length: 1115
randomized: true
crc: true
frame_type: aos
insert_zone: 0
ocf: false
