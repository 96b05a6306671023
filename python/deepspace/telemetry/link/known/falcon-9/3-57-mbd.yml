# mission: Falcon 9
# mode: 3.57 MBd
# input: symbols
# real data: none
# source: Daniel Estévez, jupyter_notebooks, Falcon-9/falcon9.grc (data CC BY 4.0)
# note: Not known, though packets depend on them: the frame type, the CRC.
symbol_rate: 3571400
waveform: nrz-l
reed_solomon: dual
reed_solomon_errors: 8
interleave: 5
frame_length: 1195
randomized: true
