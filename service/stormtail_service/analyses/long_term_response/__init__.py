"""The T-year single wave, crest or response."""
