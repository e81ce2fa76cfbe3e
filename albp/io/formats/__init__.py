"""Benchmark files of a fixed format: a module a format, with `is_x` and `read_x`."""
