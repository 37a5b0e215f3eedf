"""One variable at a time: tail fits, return levels and standard scales."""
