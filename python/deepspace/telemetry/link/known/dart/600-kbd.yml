# mission: DART
# mode: 600 kBd
# frequency: 8421.7 MHz
# spacecraft ids: 318
# real data: none
# source: Daniel Estévez, jupyter_notebooks, DART/dart.grc (data CC BY 4.0)
modulation: pcm/pm
symbol_rate: 600000
waveform: nrz-l
turbo: 1/6
frame_length: 1115
randomized: true
crc: true
frame_type: tm
