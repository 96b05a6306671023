# mission: STEREO-A
# mode: 3800 Bd
# spacecraft ids: 234
# real data: frames
# source: Daniel Estévez, jupyter_notebooks, STEREO-A/stereo_a_bg2bhc.grc (data CC BY 4.0)
modulation: pcm/pm
symbol_rate: 3800
waveform: biphase-l
turbo: 1/6
frame_length: 1115
randomized: true
crc: true
frame_type: tm
