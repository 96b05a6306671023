# mission: Crew Dragon
# mode: Demo-2
# frequency: 2216.0 MHz
# input: symbols
# real data: none
# source: Daniel Estévez, jupyter_notebooks, CrewDragon2/crewdragon.grc (data CC BY 4.0)
# note: Not known, though packets depend on them: the frame type, the CRC.
symbol_rate: 2350040
waveform: nrz-l
reed_solomon: dual
interleave: 1
frame_length: 214
randomized: true
