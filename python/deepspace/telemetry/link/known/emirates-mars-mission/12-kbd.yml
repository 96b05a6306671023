# mission: Emirates Mars Mission
# mode: 12 kBd
# frequency: 8402.2 MHz
# spacecraft ids: 242
# real data: none
# source: Daniel Estévez, jupyter_notebooks, EMM/emm.grc (data CC BY 4.0)
# note: Not known, though packets depend on them: the insert zone, the operational control field.
modulation: pcm/pm
symbol_rate: 12000
waveform: nrz-l
turbo: 1/6
frame_length: 223
randomized: true
crc: true
frame_type: aos
