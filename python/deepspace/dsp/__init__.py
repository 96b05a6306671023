"""Steering, resampling, channels, spikes, spectra and tones."""
