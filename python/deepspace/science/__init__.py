"""Radio science: measuring a carrier's sky frequency."""
