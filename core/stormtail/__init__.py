"""Joint extremes of the sea: arrays in, frozen dataclasses out.

The names in `__all__`, listed in `__init__.pyi`, are public. The modules behind them are not.
"""

import lazy_loader

__version__ = "0.2.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
