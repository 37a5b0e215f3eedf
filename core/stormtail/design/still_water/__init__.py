"""Still water levels, by the joint probability of tide and skew surge."""
