"""The l function, Q-curves and spectral measure of two or three columns."""
