# mission: LunaH-Map
# mode: NRZ
# spacecraft ids: 214
# real data: none
# source: Daniel Estévez, jupyter_notebooks, ArtemisI/hmap_nrz.grc (data CC BY 4.0)
# note: Not known, though packets depend on them: the insert zone, the operational control field.
modulation: pcm/pm
symbol_rate: 255100
waveform: nrz-l
turbo: 1/2
frame_length: 1115
randomized: true
crc: true
frame_type: aos
