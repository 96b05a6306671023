"""The GNU Radio blocks, under their Python signatures."""
