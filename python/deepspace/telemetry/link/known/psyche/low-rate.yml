# mission: Psyche
# mode: low rate
# spacecraft ids: 255
# real data: none
# source: Daniel Estévez, jupyter_notebooks, Psyche/psyche_low_rate.grc (data CC BY 4.0)
modulation: pcm/pm
symbol_rate: 12000
waveform: nrz-l
turbo: 1/6
frame_length: 1115
randomized: true
crc: true
frame_type: aos
insert_zone: 0
ocf: false
