# mission: ESCAPADE
# mode: 16 kBd
# spacecraft ids: 86 123
# real data: frames
# source: Daniel Estévez, jupyter_notebooks, ESCAPADE/escapade.grc (data CC BY 4.0)
# note: Gold is spacecraft 86, and Blue is 123. Frames are repeated.
modulation: pcm/psk/pm
subcarrier: 64000
symbol_rate: 16000
waveform: nrz-l
turbo: 1/2
frame_length: 1115
randomized: true
crc: true
frame_type: tm
secondary_header: 8
