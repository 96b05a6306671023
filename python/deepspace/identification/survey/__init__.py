"""Lists the signals in a band, with their times and frequencies."""
