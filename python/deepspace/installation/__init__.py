"""What the doctor subcommand checks and registers."""
