"""The verification suite and the benchmarks. `python -m verification` runs the suite."""
