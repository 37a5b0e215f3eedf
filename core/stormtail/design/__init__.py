"""Design values: predictions and extreme storms from a fit, and environmental contours."""
