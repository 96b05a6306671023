# mission: JUICE
# mode: 526 kBd
# real data: none
# source: Daniel Estévez, jupyter_notebooks, JUICE/juice_decoder.grc (data CC BY 4.0)
# note: Not known, though packets depend on it: the frame type.
modulation: pcm/pm
symbol_rate: 526310.6
waveform: biphase-l
turbo: 1/4
frame_length: 1115
randomized: true
crc: true
