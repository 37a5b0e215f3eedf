"""Return levels of tide and surge together."""
