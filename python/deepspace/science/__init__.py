"""What a recording is made for."""
