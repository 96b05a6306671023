"""Made carriers and downlinks."""
