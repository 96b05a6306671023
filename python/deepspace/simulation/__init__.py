"""Signals whose truth is known, as streams and as recordings."""
