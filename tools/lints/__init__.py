"""Checks of the source that no outside linter makes."""
