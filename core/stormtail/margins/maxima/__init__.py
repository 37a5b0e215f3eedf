"""Annual maxima and the r largest values of each year."""
