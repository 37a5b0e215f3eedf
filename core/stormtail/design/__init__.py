"""The questions that an engineer asks of weighted storms."""
