"""Joint extremes of the sea: arrays in, frozen dataclasses out."""

__version__ = "0.1.0"
