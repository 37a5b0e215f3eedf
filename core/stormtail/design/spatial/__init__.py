"""Spatial risk: from a fitted field model to the chance of a loss."""
