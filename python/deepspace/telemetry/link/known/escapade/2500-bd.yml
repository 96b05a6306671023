# mission: ESCAPADE
# mode: 2500 Bd
# spacecraft ids: 86
# real data: frames
# source: Daniel Estévez, jupyter_notebooks, ESCAPADE/escapade_low_rate.grc (data CC BY 4.0)
# note: Gold is spacecraft 86, and Blue is 123. Frames are repeated.
modulation: pcm/psk/pm
subcarrier: 25000
symbol_rate: 2500
waveform: nrz-l
turbo: 1/2
frame_length: 1115
randomized: true
crc: true
frame_type: tm
secondary_header: 8
