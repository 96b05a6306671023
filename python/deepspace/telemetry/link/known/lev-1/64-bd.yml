# mission: LEV-1
# mode: 64 Bd
# frequency: 437.4 MHz
# real data: none
# source: Daniel Estévez, jupyter_notebooks, SLIM/LEV-1/lev1.grc (data CC BY 4.0)
# note: Its CRC leaves out 3 bytes and does not end the frame, so all 67 bytes between markers come unchecked.
modulation: pcm/psk/pm
subcarrier: 2048
symbol_rate: 64
waveform: nrz-l
convolutional: ccsds
descrambler: iess-308
marker: FAF320
frame_length: 67
randomized: false
frame_type: tdm
