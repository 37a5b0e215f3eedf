"""What a storm does to a structure: expressions, curves and tables."""
