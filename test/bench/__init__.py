"""The benchmarks behind `make bench`. Each part_NAME.py has a docstring and run(bench)."""
