"""Importing this loads every kernel into the process."""

import gc

from stormtail_service.analyses.registry import ANALYSES

for _analysis in ANALYSES.values():
    _analysis.warm_up()

# The collector would otherwise walk, and so copy, all that a forked worker shares.
gc.freeze()
