"""The gr_deepspace command: one file for each subcommand."""
