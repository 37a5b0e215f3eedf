"""`POST /v1/contours`: environmental contours of two or three variables."""
