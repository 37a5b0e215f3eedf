"""A water level as tide and surge."""
