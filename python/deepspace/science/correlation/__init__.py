"""Correlates the recordings of two stations, for delays and for Delta-DOR."""
