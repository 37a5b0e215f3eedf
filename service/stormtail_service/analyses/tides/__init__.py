"""Harmonic analysis of a water level."""
