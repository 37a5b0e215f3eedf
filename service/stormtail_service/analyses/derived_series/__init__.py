"""New columns by expression, and datasets joined on time."""
