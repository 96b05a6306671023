"""The functions that join several subjects, and the batches in which they run."""
