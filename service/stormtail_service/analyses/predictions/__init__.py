"""`POST /v1/predictions`: design values from a stored dependence fit."""
