"""From a series of sea states to one row a storm, and the time that a record covers."""
