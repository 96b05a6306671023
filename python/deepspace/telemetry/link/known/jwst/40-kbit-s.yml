# mission: JWST
# mode: 40 kbit/s
# frequency: 2270.5 MHz
# real data: none
# source: Daniel Estévez, jupyter_notebooks, JWST/jwst_40kbps.grc (data CC BY 4.0)
# note: Not known, though packets depend on them: the frame type, the CRC.
modulation: pcm/pm
symbol_rate: 80000
waveform: nrz-l
convolutional: ccsds
reed_solomon: dual
interleave: 5
frame_length: 1100
randomized: true
