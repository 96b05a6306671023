# mission: JWST
# mode: 4 kbit/s
# real data: none
# source: Daniel Estévez, jupyter_notebooks, JWST/jwst_4kbps.grc (data CC BY 4.0)
# note: Not known, though packets depend on them: the frame type, the CRC.
modulation: pcm/psk/pm
subcarrier: 40000
symbol_rate: 8000
waveform: nrz-l
convolutional: ccsds
reed_solomon: dual
interleave: 1
frame_length: 220
randomized: true
