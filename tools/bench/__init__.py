"""The benchmark that tools/benchmark starts."""
