# mission: Europa Clipper
# mode: 12 kBd
# spacecraft ids: 159
# real data: none
# source: Daniel Estévez, jupyter_notebooks, Europa_Clipper/europa_clipper.grc (data CC BY 4.0)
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
