"""What packets hold: their counts, and the values that a definition in XTCE gives."""
