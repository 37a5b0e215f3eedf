"""Design values from a fitted dependence model."""
