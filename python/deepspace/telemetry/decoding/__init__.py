"""From any input to frames."""
