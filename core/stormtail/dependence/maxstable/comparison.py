"""Several models fitted to the same pairs, and ranked by CLIC."""

import math
from collections.abc import Sequence
from dataclasses import replace

from stormtail.base.parts import Parts
from stormtail.dependence.maxstable.estimation import Estimation
from stormtail.dependence.maxstable.parameters import Model, ModelName
from stormtail.dependence.maxstable.results import Ranked
from stormtail.dependence.maxstable.study import Study


def rivals(main: Model, compare: Sequence[Model | ModelName]) -> list[Model]:
    """A name alone takes the main model's form, and those fixed parameters that suit it."""
    models: list[Model] = []
    for other in compare:
        if not isinstance(other, Model):
            other = replace(main, model=other, fixed=None)
            shapes = {"smooth", "dof"}.intersection(other.names, main.held)
            other = replace(other, fixed={name: main.held[name] for name in sorted(shapes)})
        if all(_identity(other) != _identity(known) for known in [main, *models]):
            models.append(other)
    return models


def rank_models(
    study: Study, main: Estimation, others: Sequence[Model], confidence: float, parts: Parts
) -> tuple[Ranked, ...]:
    """Best first; those with no CLIC come last."""
    if not others:
        return ()
    fits = [main, *parts.map(_fit, study, others)]
    fits.sort(key=lambda fit: fit.clic if fit.usable else math.inf)
    return tuple(
        Ranked(
            fit.model.model,
            fit.model.inverted,
            fit.model.anisotropic,
            fit.model.title,
            fit.status,
            fit.intervals(confidence),
            fit.deviance,
            fit.clic,
            fit.clic - fits[0].clic,
        )
        for fit in fits
    )


def _identity(model: Model) -> tuple[str, dict[str, float]]:
    return model.title, model.held


def _fit(study: Study, model: Model) -> Estimation:
    return study.fit(study.likelihood(model), study.empirical_theta(inverted=model.inverted))
