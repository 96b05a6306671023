"""Recordings as files: finding them, and reading and writing them without a flowgraph."""
