# mission: Queqiao
# mode: 2048 Bd
# real data: none
# source: Daniel Estévez, jupyter_notebooks, Queqiao/queqiao.grc (data CC BY 4.0)
# note: Its Reed-Solomon encoder is faulty, so frames come unchecked, with their 32 bytes of parity.
modulation: pcm/psk/pm
subcarrier: 65536
symbol_rate: 2048
waveform: nrz-l
convolutional: ccsds
frame_length: 252
randomized: true
frame_type: tdm
