"""Tail fits and return levels, a column at a time."""
