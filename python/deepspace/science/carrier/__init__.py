"""The measurement of a carrier's frequency, phase and power."""
