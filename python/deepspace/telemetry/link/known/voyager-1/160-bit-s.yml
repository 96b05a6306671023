# mission: Voyager 1
# mode: 160 bit/s
# real data: symbols
# source: Daniel Estévez, jupyter_notebooks, Voyager1/voyager1_decoder.grc (data CC BY 4.0)
# note: Its Reed-Solomon code is not that of CCSDS, so frames come unchecked.
modulation: pcm/psk/pm
subcarrier: 22500
symbol_rate: 320
waveform: nrz-l
convolutional: dsn
marker: 03915ED3
frame_length: 956
randomized: false
frame_type: tdm
