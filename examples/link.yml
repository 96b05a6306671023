# The downlink that recording_to_packets receives.
modulation: pcm/psk/pm
subcarrier: 12k
symbol_rate: 4000
convolutional: ccsds
randomized: true
reed_solomon: dual
