"""A simulation in words: its summary and its warnings."""

from collections.abc import Iterator

import numpy as np

from stormtail.base.results import Caution
from stormtail.base.sample import Sample
from stormtail.base.sites import Sites
from stormtail.dependence.processes.marginal import Gev, ScaleName
from stormtail.dependence.processes.process import Process, title

_LARGEST_DISTORTION = 0.02
_SCALES = {"frechet": "unit Fréchet", "gumbel": "Gumbel", "laplace": "Laplace", "pareto": "Pareto"}


def summary(process: Process, sample: Sample, sites: Sites | None, scale: ScaleName | Gev) -> str:
    limit = "independent" if process.inverted or process.name == "gaussian" else "dependent"
    if process.parameters.get("dependence") == 1 or process.parameters.get("correlation") == 1:
        limit = "independent" if process.name == "logistic" else "dependent"
    named = "GEV" if isinstance(scale, Gev) else _SCALES.get(scale, scale)
    return (
        f"{sample.rows:,} synthetic events of the {title(process.name, process.inverted)} process "
        f"at {len(sample.names)} {'columns' if sites is None else 'sites'}, on the {named} scale. "
        f"They are asymptotically {limit}."
    )


def cautions(process: Process, sites: Sites | None) -> Iterator[Caution]:
    if sites is None or not (sites.geographic and process.spatial):
        return
    # The projection stretches by a/sin a across the line of sight, at an angle a from its centre.
    angle = np.hypot(*sites.plane().T).max() / 6371
    if np.sinc(angle / np.pi) < 1 - _LARGEST_DISTORTION:
        yield Caution(
            "sites_far_apart",
            f"The process is drawn on a plane, and the sites lie up to {angle * 6371:,.0f} km from "
            "their centre, so some distances are stretched by over 2%. Simulate a smaller region.",
        )
