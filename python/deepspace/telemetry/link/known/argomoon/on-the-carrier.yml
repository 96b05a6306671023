# mission: ArgoMoon
# mode: on the carrier
# real data: none
# source: Daniel Estévez, jupyter_notebooks, ArtemisI/argomoon_nrz.grc (data CC BY 4.0)
# note: Not known, though packets depend on it: the frame type.
modulation: pcm/pm
symbol_rate: 31969
waveform: nrz-l
turbo: 1/2
frame_length: 1115
randomized: true
crc: true
