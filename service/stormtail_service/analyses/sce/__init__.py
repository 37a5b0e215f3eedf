"""Spatial conditional extremes."""
