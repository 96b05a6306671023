"""What `gr_deepspace doctor` does."""
