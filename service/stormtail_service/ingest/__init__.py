"""A user's file becomes a table and a record of how it was read."""
