"""Read, solve, evaluate and report, in this process and with no service."""
