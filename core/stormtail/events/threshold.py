"""Where the tail begins."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.errors import InputError


@dataclass(frozen=True)
class Threshold:
    """Exactly one of a value (for all columns, or by name), a quantile, or k largest values."""

    value: float | Mapping[str, float] | None = None
    quantile: float | None = None
    k: int | None = None

    def __post_init__(self) -> None:
        if sum(given is not None for given in (self.value, self.quantile, self.k)) != 1:
            raise InputError("bad_threshold", "Give exactly one of value, quantile and k.")
        if self.quantile is not None and not 0 <= self.quantile < 1:
            raise InputError("bad_threshold", "A threshold's quantile must lie in [0, 1).")
        if self.k is not None and self.k < 1:
            raise InputError("bad_threshold", "A threshold's k must be positive.")

    def level(self, name: str, present: Floats) -> float:
        """The threshold of one column; for k, its (k+1)-th largest value."""
        if self.quantile is not None:
            return float(np.quantile(present, self.quantile))
        if self.k is not None:
            if self.k >= len(present):
                raise InputError(
                    "bad_k",
                    f"Column '{name}' has {len(present)} values, so k must be less than that, "
                    f"not {self.k}.",
                )
            return -float(np.partition(-present, self.k)[self.k])
        value = self.value.get(name) if isinstance(self.value, Mapping) else self.value
        if value is None or not np.isfinite(value):
            raise InputError(
                "bad_threshold", f"`threshold.value` has no number for column '{name}'. Add one."
            )
        return float(value)
