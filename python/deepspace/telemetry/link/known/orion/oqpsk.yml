# mission: Orion
# mode: OQPSK
# frequency: 2216.5 MHz
# spacecraft ids: 20
# real data: none
# source: Daniel Estévez, jupyter_notebooks, ArtemisI/orion_oqpsk_new.grc (data CC BY 4.0)
# note: The code is inferred from the marker and the length of the blocks. Not known, though packets depend on them: the insert zone, the operational control field.
modulation: oqpsk
symbol_rate: 4000000
waveform: nrz-l
ldpc: 1/2
frame_length: 128
randomized: true
crc: false
frame_type: aos
