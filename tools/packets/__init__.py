"""Builds the messages and captures that the samples, the lab, the benchmark and the tests use."""
