"""Reference processes of known extremal dependence, and exact samplers for them."""
