# mission: Euclid
# mode: low rate
# spacecraft ids: 680
# real data: frames
# source: Daniel Estévez, jupyter_notebooks, Euclid/euclid_lowrate.grc (data CC BY 4.0)
modulation: pcm/psk/pm
subcarrier: 18424.5
symbol_rate: 4606
waveform: nrz-l
convolutional: ccsds
reed_solomon: dual
interleave: 5
frame_length: 1115
randomized: true
crc: true
frame_type: tm
