"""`POST /v1/criteria`: the tables of an offshore design basis."""
