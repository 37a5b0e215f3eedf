"""Text tables: from bytes to named columns of cells."""
