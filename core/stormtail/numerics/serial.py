"""Serial dependence: whether rows may be resampled one at a time, and if not, in what blocks."""

import math
from dataclasses import dataclass

import numpy as np

from stormtail.base.arrays import Floats
from stormtail.base.results import Caution
from stormtail.numerics.ranks import uniform_scores

_COLUMNS_EXAMINED = 8
_QUIET_LAGS = 5


@dataclass(frozen=True)
class SerialDependence:
    """`inflation` is how many rows carry the information of one independent row."""

    lag_one: float
    inflation: float
    block: int

    @property
    def detected(self) -> bool:
        return self.block > 1

    def warnings(self) -> tuple[Caution, ...]:
        if not self.detected:
            return ()
        message = (
            f"Consecutive rows are dependent (lag-one rank correlation {self.lag_one:.2f}), so one "
            f"storm counts many times. Resampling draws blocks of {self.block} rows. "
            "For one row a storm, run storm-peaks first."
        )
        return (Caution("serial_dependence", message),)


def serial_dependence(values: Floats) -> SerialDependence:
    """Judge the rows of a table from the mean rank autocorrelation of a few of its columns.

    The block length is the circular-bootstrap rule of Politis and White (2004).
    """
    rows, width = values.shape
    lags = rows // 4
    if lags <= _QUIET_LAGS:
        return SerialDependence(0.0, 1.0, 1)
    examined = np.unique(np.linspace(0, width - 1, _COLUMNS_EXAMINED).astype(int))
    correlation = np.mean([_autocorrelation(values[:, j], lags) for j in examined], axis=0)
    noise = 2 * math.sqrt(math.log10(rows) / rows)
    if correlation[1] < max(noise, 0.1):
        return SerialDependence(float(correlation[1]), 1.0, 1)
    quiet = np.convolve(correlation < noise, np.ones(_QUIET_LAGS), "valid") == _QUIET_LAGS
    width = min(2 * int(np.argmax(quiet)) if quiet.any() else lags, lags)
    lag = np.arange(1, width + 1)
    tapered = np.minimum(1, 2 * (1 - lag / width)) * correlation[1 : width + 1]
    inflation = max(1.0, 1 + 2 * float(tapered.sum()))
    block = (1.5 * rows * (2 * float(lag @ tapered) / inflation) ** 2) ** (1 / 3)
    return SerialDependence(float(correlation[1]), inflation, max(2, min(round(block), rows // 20)))


def _autocorrelation(series: Floats, lags: int) -> Floats:
    from scipy import fft  # slow to import

    centred = np.nan_to_num(uniform_scores(series) - 0.5)
    size = fft.next_fast_len(len(series) + lags, real=True)
    covariance: Floats = fft.irfft(np.abs(fft.rfft(centred, size)) ** 2, size)[: lags + 1]
    return covariance / float(covariance[0] or 1.0)
