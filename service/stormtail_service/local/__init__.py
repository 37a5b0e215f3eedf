"""A study from a file, with no server."""
