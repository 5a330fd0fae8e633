"""Speed and memory of fmclp. Run each module with `python -m benchmarks.NAME`."""
