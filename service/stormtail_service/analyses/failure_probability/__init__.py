"""The failure-probability analysis."""
