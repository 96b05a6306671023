"""Looking at a recording: its summary, its conformance and its plots."""
