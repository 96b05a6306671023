# mission: Hakuto-R M1
# mode: 16 kBd
# frequency: 8492.5 MHz
# spacecraft ids: 56
# real data: none
# source: Daniel Estévez, jupyter_notebooks, Lunar_Flashlight/hakuto.grc (data CC BY 4.0)
modulation: pcm/psk/pm
subcarrier: 128515
symbol_rate: 16000
waveform: nrz-l
turbo: 1/2
frame_length: 1115
randomized: true
crc: true
frame_type: aos
insert_zone: 0
ocf: false
