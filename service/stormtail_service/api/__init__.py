"""HTTP: routes, problems, access and limits."""
