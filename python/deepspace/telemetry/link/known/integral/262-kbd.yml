# mission: INTEGRAL
# mode: 262 kBd
# frequency: 2215.0 MHz
# spacecraft ids: 121
# real data: frames
# source: Daniel Estévez, jupyter_notebooks, INTEGRAL/integral.grc (data CC BY 4.0)
modulation: pcm/pm
symbol_rate: 262150
waveform: biphase-l
convolutional: ccsds
reed_solomon: dual
interleave: 4
frame_length: 892
randomized: false
crc: true
frame_type: tm
