"""Predicts: the sky frequency against time, from tables and from orbits."""
