# mission: Psyche
# mode: high rate
# real data: none
# source: Daniel Estévez, jupyter_notebooks, Psyche/psyche_high_rate.grc (data CC BY 4.0)
# note: Not known, though packets depend on it: the frame type.
modulation: pcm/pm
symbol_rate: 366660
waveform: nrz-l
turbo: 1/6
frame_length: 1115
randomized: true
crc: true
