"""Chunks of samples, the stages that work on them, and the streams that carry them."""
