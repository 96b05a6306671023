"""GUPPI RAW, as pulsar and SETI recorders write it."""
