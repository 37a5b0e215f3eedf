"""Offshore design criteria."""
