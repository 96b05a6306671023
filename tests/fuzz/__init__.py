"""Harnesses for a coverage-guided fuzzer. `scripts/fuzz` runs them."""
