"""The options of a diagnosis, checked."""

import math
from collections.abc import Sequence
from typing import Literal

from stormtail.base.errors import InputError
from stormtail.diagnostics.measures import MODEL_CODES, EtaModel, Settings

# The rate at which the penalised complexity prior puts 0.99 on η > ½.
PRIOR_RATE = 7.409


def checked_settings(
    quantile: float,
    levels: Sequence[float],
    eta_model: EtaModel,
    prior: Literal["pc"] | None,
    prior_rate: float,
) -> Settings:
    require(0.5 <= quantile < 1, "quantile", "at least 0.5 and below 1")
    require(
        len(levels) > 0 and all(2 <= level < math.inf for level in levels),
        "levels",
        "one or more numbers from 2 up: level 10 is passed by one row in 10",
    )
    require(eta_model in MODEL_CODES, "eta_model", "'gpd', 'hill' or 'two_term'")
    require(prior in ("pc", None), "prior", "'pc' or absent")
    require(0 < prior_rate < math.inf, "prior_rate", "positive")
    rate = float(prior_rate) if prior else 0.0
    return Settings((float(quantile),), tuple(map(float, levels)), eta_model, rate)


def require(holds: bool, option: str, allowed: str) -> None:
    if not holds:
        raise InputError("bad_option", f"`{option}` must be {allowed}.")
