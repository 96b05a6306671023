# mission: Orion
# mode: residual carrier
# frequency: 2216.5 MHz
# real data: none
# source: Daniel Estévez, jupyter_notebooks, ArtemisI/orion_nrz.grc (data CC BY 4.0)
# note: The code is inferred from the marker and the length of the blocks. Not known, though packets depend on them: the frame type, the CRC.
modulation: pcm/pm
symbol_rate: 2000000
waveform: nrz-l
ldpc: 1/2
frame_length: 128
randomized: true
