"""Storm peaks from a series of sea states, stored as a new dataset."""
