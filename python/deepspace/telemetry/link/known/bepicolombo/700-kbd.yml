# mission: BepiColombo
# mode: 700 kBd
# frequency: 8420.5 MHz
# spacecraft ids: 816
# real data: none
# source: Daniel Estévez, jupyter_notebooks, solar_orbiter/bepi_colombo.grc (data CC BY 4.0)
modulation: pcm/pm
symbol_rate: 700000
waveform: biphase-l
turbo: 1/2
frame_length: 1115
randomized: true
crc: true
frame_type: tm
