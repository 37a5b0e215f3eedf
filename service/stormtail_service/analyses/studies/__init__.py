"""A study: named steps, run as ordinary jobs."""
