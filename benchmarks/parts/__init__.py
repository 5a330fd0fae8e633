"""The parts of `make bench`. Each takes a `Bench` and prints Markdown."""
