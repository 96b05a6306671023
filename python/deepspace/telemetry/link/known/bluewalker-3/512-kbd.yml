# mission: BlueWalker 3
# mode: 512 kBd
# frequency: 2245.0 MHz
# input: symbols
# real data: none
# source: Daniel Estévez, jupyter_notebooks, BlueWalker3/bw3.grc (data CC BY 4.0)
# note: Any outer code is not known, so a frame is all that lies between two markers, unchecked. Not known, though packets depend on them: the frame type, the CRC.
symbol_rate: 512000
waveform: nrz-l
convolutional: ccsds
frame_length: 1219
randomized: true
