"""From frames to files and programs."""
