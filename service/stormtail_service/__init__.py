"""The stormtail service: HTTP, jobs and storage around the core."""
