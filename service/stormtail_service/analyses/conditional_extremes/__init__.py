"""`POST /v1/conditional-extremes`: the Heffernan-Tawn model."""
