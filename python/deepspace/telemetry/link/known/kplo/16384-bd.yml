# mission: KPLO
# mode: 16384 Bd
# frequency: 2260.8 MHz
# spacecraft ids: 187
# real data: frames
# source: Daniel Estévez, jupyter_notebooks, KPLO/kplo_decoder.grc (data CC BY 4.0)
# note: One packet fills each frame.
modulation: pcm/psk/pm
subcarrier: 147456
symbol_rate: 16384
waveform: nrz-l
convolutional: ccsds
reed_solomon: dual
interleave: 1
frame_length: 220
randomized: true
crc: false
frame_type: aos
ocf: false
first_header_pointer: false
