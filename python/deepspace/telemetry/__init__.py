"""From soft symbols to frames and packets, after DSN 810-005, module 212."""
