"""One folder a kind of job: its request and result, the call into the core, its figures."""
