"""The web pages and the report."""
