# mission: Chang'e 5
# mode: wideband
# frequency: 8495.0 MHz
# real data: none
# source: Daniel Estévez, jupyter_notebooks, CE5/ce5_wb.grc (data CC BY 4.0)
# note: The insert zone differs between virtual channels. Give insert_zone for the one that you want. Not known, though packets depend on them: the CRC, the operational control field.
modulation: bpsk
symbol_rate: 5000000
waveform: nrz-l
convolutional: ccsds
reed_solomon: dual
interleave: 4
frame_length: 892
randomized: true
frame_type: aos
