"""Numerical tools that the subjects share."""
