"""Whether extremes come together: η, χ and a verdict for each pair of columns."""
