"""Whether extremes come together: η, χ, and a verdict against reference processes."""
