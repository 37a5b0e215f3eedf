"""Times: which columns hold them, how they are written, and in which zone."""
