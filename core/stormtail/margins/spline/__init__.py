"""The gamma-GPD margin, whose parameters are periodic splines in direction and season."""
