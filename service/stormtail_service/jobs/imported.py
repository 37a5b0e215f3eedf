"""Importing this imports all that jobs, uploads and exports need."""

import gc
import importlib

# Imports leave no garbage, and looking for it takes a fifth of their time.
gc.disable()
# Each new process imports the command, as its main module.
for _name in ("jobs.execute", "jobs.transfer", "ingest.read", "cli"):
    importlib.import_module(f"stormtail_service.{_name}")
# Every upload would otherwise import these anew.
for _name in ("pandas", "scipy.ndimage"):
    importlib.import_module(_name)
gc.freeze()
gc.enable()
