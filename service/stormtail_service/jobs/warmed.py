"""Importing this has every kernel loaded into the process, and every model built."""

from functools import partial
from importlib import import_module

from stormtail.base.jit import cache_root
from stormtail_service.analyses.registry import ANALYSES
from stormtail_service.jobs.preloading import preload
from stormtail_service.shapes import models

# Without a cache they must be compiled, which takes too long to do between forks.
preload(*(analysis.warm_up for analysis in ANALYSES.values()), now=cache_root() is None)
preload(partial(import_module, "scipy.fft"), partial(import_module, "scipy.optimize"))
preload(*(model.model_rebuild for model in models()))
