# mission: Euclid
# mode: high rate
# real data: frames
# source: Daniel Estévez, jupyter_notebooks, Euclid/euclid.grc (data CC BY 4.0)
# note: Not known, though packets depend on it: the frame type.
modulation: pcm/pm
symbol_rate: 59879.8
waveform: biphase-l
convolutional: ccsds
reed_solomon: dual
interleave: 5
frame_length: 1115
randomized: true
crc: true
