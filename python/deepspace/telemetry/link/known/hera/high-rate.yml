# mission: Hera
# mode: high rate
# spacecraft ids: 181
# real data: none
# source: Daniel Estévez, jupyter_notebooks, Hera/hera_high_rate.grc (data CC BY 4.0)
modulation: pcm/pm
symbol_rate: 322560
waveform: biphase-l
turbo: 1/4
frame_length: 1115
randomized: true
crc: true
frame_type: tm
