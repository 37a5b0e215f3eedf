"""How variables and sites come together: processes and the fitted models."""
