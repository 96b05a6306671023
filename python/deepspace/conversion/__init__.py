"""Streams of samples from one format into another."""
