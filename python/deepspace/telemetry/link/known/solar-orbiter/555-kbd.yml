# mission: Solar Orbiter
# mode: 555 kBd
# frequency: 8427.1 MHz
# spacecraft ids: 650
# real data: none
# source: Daniel Estévez, jupyter_notebooks, solar_orbiter/solarorbiter.grc (data CC BY 4.0)
modulation: pcm/pm
symbol_rate: 555500
waveform: biphase-l
turbo: 1/2
frame_length: 1115
randomized: true
crc: true
frame_type: tm
