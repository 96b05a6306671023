"""Adds the polarisations or the dishes that have received one signal."""
