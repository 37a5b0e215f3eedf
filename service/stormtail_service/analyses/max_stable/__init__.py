"""Max-stable fits."""
