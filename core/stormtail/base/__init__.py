"""What everything is made of: data, sites, estimates, errors, parts and kernel decorators."""
