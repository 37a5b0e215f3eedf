"""Datasets and result tables as files."""
