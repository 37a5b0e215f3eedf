"""The figures of a spatial conditional extremes job."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from stormtail.dependence.sce.wording import kilometres
from stormtail_service.analyses.contract import Figure
from stormtail_service.analyses.drawing import (
    BLUE,
    COLOURS,
    GREY,
    INK,
    ORANGE,
    band,
    label,
    numbers,
    panels,
    points,
    unpack,
    whiskers,
)
from stormtail_service.analyses.sce.report import Job
from stormtail_service.analyses.sce.request import SceResult

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

_TITLES = {
    "alpha": "α: slope",
    "beta": "β: growth of the spread",
    "mu": "μ: residual mean",
    "sigma": "σ: residual standard deviation",
    "delta": "δ: residual shape",
    "conditional_mean": "Conditional mean",
    "conditional_sd": "Conditional standard deviation",
    "chi": "χ at the threshold",
}
_MOST_TRACE_POINTS = 250
_MOST_CHAINS_DRAWN = 6


def figures(job: Job) -> Iterator[Figure]:
    result = job.result
    x, level = f"{result.conditioning_value:g}", f"{100 * job.request.confidence:g}%"
    yield Figure(
        "conditional_mean",
        f"The sea at each distance from a site where it is {x} on the Laplace scale, with {level} "
        "intervals. Points are the storms observed nearest that value, moved to it along the fit.",
        partial(_moments, job),
        (7.0, 3.6),
    )
    yield Figure(
        "parameters",
        f"The parameters against distance, with {level} intervals.",
        partial(_parameters, job),
        (7.0, 7.0 if result.lags[0].delta else 5.2),
    )
    yield Figure(
        "chi",
        f"The chance that a site is above its {job.request.quantile:g} quantile when another is.",
        partial(_chi, job),
        (7.0, 3.6),
    )
    if result.by_direction and result.direction_test:
        yield Figure(
            "by_direction",
            f"The dependence by the storm's direction at the given site, with {level} intervals "
            f"(p = {result.direction_test.p_value:.2g} if direction plays no part).",
            partial(_by_direction, result),
            (7.0, 3.6),
        )
    if first := result.lags[0].band:
        which = "held-out" if first.held_out else "observed"
        yield Figure(
            "bands",
            f"The share of the {which} values that the fit's 5-95% band holds, with 95% limits, "
            "and their spread over the fitted one. A sound fit lies in the shaded ranges.",
            partial(_bands, job),
            (7.0, 3.4),
        )
    yield Figure(
        "pairs",
        "Observed pairs, and pairs simulated from the fit at the same values of the given site.",
        partial(_pairs, result),
        (7.0, 3.2),
    )
    yield Figure(
        "profiles",
        f"Whole storms against the fit's {level} predictive band, which holds "
        f"{100 * result.profiles.inside:.0f}% of the values observed.",
        partial(_profiles, job),
    )
    if sum(scan.status == "ok" for scan in result.stability) > 1:
        yield Figure(
            "stability",
            "The fit at other thresholds. Above a sound one, the lines stay near its interval.",
            partial(_stability, job),
            (7.0, 5.2),
        )
    yield Figure(
        "traces",
        "The chains after their warm-up, a colour each. They should overlap and show no trend.",
        partial(_traces, job),
        (7.0, 5.2),
    )


def _curve(job: Job, axes: "Axes", name: str, posterior: bool = True) -> None:
    lags = job.result.lags
    km = [lag.distance_km for lag in lags]
    words = "fit, with resampled interval" if job.request.bootstrap else "fit"
    band(axes, km, [getattr(lag, name) for lag in lags], marker=".", label=words)
    if posterior:
        _, lower, upper = unpack([getattr(lag.posterior, name) for lag in lags])
        axes.plot(km, lower, ":", color=GREY, linewidth=1, label="posterior interval")
        axes.plot(km, upper, ":", color=GREY, linewidth=1)
    axes.set_title(_TITLES[name])
    axes.set_xlim(0, 1.04 * km[-1])


def _finish(canvas: "Canvas", axes: "Axes", x_label: str) -> None:
    handles, names = axes.get_legend_handles_labels()
    canvas.supxlabel(x_label)
    canvas.legend(handles, names, loc="outside upper right", ncols=min(len(names), 5))


def _distance(job: Job) -> str:
    stretched = "anisotropy_ratio" in job.result.parameters
    return "distance from the given site" + (", anisotropy removed" * stretched) + " (km)"


def _moments(job: Job, canvas: "Canvas") -> None:
    mean, spread = panels(canvas, 2)
    lags = job.result.lags
    km = [lag.distance_km for lag in lags]
    _curve(job, mean, "conditional_mean")
    _curve(job, spread, "conditional_sd")
    seen = [(lag.observed.mean, lag.observed.fitted_mean, lag.observed.sd) for lag in lags]
    observed, fitted, sd = map(numbers, zip(*seen, strict=True))
    moved = unpack([lag.conditional_mean for lag in lags])[0] + observed - fitted
    errors = 1.96 * numbers([lag.observed.standard_error for lag in lags])
    mean.errorbar(km, moved, errors, fmt="o", color=ORANGE, elinewidth=0.7, label="observed")
    at = numbers([lag.observed.conditioning_value for lag in lags])
    growth = (job.result.conditioning_value / at) ** unpack([lag.beta for lag in lags])[0]
    spread.plot(km, sd * growth, "o", color=ORANGE)
    for axes in (mean, spread):
        axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
    mean.set_ylabel("Laplace scale")
    _finish(canvas, mean, _distance(job))


def _parameters(job: Job, canvas: "Canvas") -> None:
    names = ["alpha", "beta", "mu", "sigma"] + ["delta"] * bool(job.result.lags[0].delta)
    grid = panels(canvas, len(names))
    for axes, name in zip(grid, names, strict=True):
        _curve(job, axes, name)
    for axes in grid[:2]:
        axes.set_ylim(0, 1)
    _finish(canvas, grid[0], _distance(job))


def _chi(job: Job, canvas: "Canvas") -> None:
    axes, lags = canvas.subplots(), job.result.lags
    _curve(job, axes, "chi", posterior=False)
    empirical = numbers([lag.observed.chi for lag in lags])
    axes.plot([lag.distance_km for lag in lags], empirical, "o", color=ORANGE, label="empirical")
    axes.axhline(1 - job.request.quantile, color=GREY, ls="--", lw=1, label="independence")
    axes.set(ylim=(0, 1), title="", ylabel=_TITLES["chi"])
    _finish(canvas, axes, _distance(job))


def _by_direction(result: SceResult, canvas: "Canvas") -> None:
    reach, mean = panels(canvas, 2)
    found, count = result.by_direction, len(result.lags)
    degrees = [each.direction_deg for each in found]
    whiskers(reach, degrees, [each.range_ratio for each in found])
    reach.axhline(1, color=GREY, ls="--", lw=1)
    reach.set(title="Range, over that of all storms", ylim=(0, None))
    for k, colour in zip(sorted({0, count // 3, 2 * count // 3}), COLOURS, strict=False):
        name = f"{kilometres(result.lags[k].distance_km)} km"
        means = [each.lags[k].conditional_mean for each in found]
        whiskers(mean, np.add(degrees, 3 * k / max(count // 3, 1)), means, colour, label=name, ms=4)
    mean.set_title(_TITLES["conditional_mean"])
    for axes in (reach, mean):
        axes.set(xlim=(-15, 360), xticks=range(0, 361, 90))
    _finish(canvas, mean, "direction from which the storm comes (°)")


def _bands(job: Job, canvas: "Canvas") -> None:
    share, spread = panels(canvas, 2)
    checks = [(lag.distance_km, lag.band) for lag in job.result.lags if lag.band]
    km, inside, error, ratio = np.array(
        [(km, each.inside, each.standard_error, each.spread) for km, each in checks]
    ).T
    share.axhspan(0.85, 0.95, color=BLUE, alpha=0.15, lw=0)
    share.errorbar(km, inside, 1.96 * error, fmt="o", color=ORANGE, elinewidth=0.7)
    share.set(title="Share inside the band", ylim=(min(0.7, np.nanmin(inside) - 0.05), 1.01))
    spread.axhspan(0.85, 1.15, color=BLUE, alpha=0.15, lw=0)
    spread.plot(km, ratio, "o", color=ORANGE)
    spread.set(title="Observed over fitted spread", ylim=(0, max(1.5, np.nanmax(ratio) + 0.1)))
    canvas.supxlabel(_distance(job))


def _pairs(result: SceResult, canvas: "Canvas") -> None:
    grid = panels(canvas, len(result.pair_checks), 3, sharex=True, sharey=True)
    marks: dict[str, Any] = {"marker": "o", "ls": "", "ms": 3, "mew": 0, "alpha": 0.7}
    marks["rasterized"] = True
    for axes, check in zip(grid, result.pair_checks, strict=True):
        x = numbers(check.x)
        axes.plot(x, numbers(check.simulated), color=BLUE, label="simulated", **marks)
        axes.plot(x, numbers(check.observed), color=ORANGE, label="observed", **marks)
        axes.set_title(f"{kilometres(check.distance_km)} km apart")
    grid[0].set_ylabel("remote site (Laplace scale)")
    _finish(canvas, grid[0], "given site (Laplace scale)")


def _profiles(job: Job, canvas: "Canvas") -> None:
    axes, profiles = canvas.subplots(), job.result.profiles
    order = np.argsort(numbers(profiles.distance_km))
    km = numbers(profiles.distance_km)[order]
    lower, upper = numbers(profiles.lower)[order], numbers(profiles.upper)[order]
    axes.fill_between(km, lower, upper, color=BLUE, alpha=0.15, lw=0, label="predictive band")
    observed = np.array([numbers(storm)[order] for storm in profiles.observed])
    # In the plane, sites at like distances are not neighbours, and lines would only zigzag.
    if job.result.model == "distance":
        points(axes, np.tile(km, len(observed)), observed.ravel(), ORANGE, label="observed")
    else:
        lines = axes.plot(km, observed.T, color=ORANGE, lw=0.8, alpha=0.8, marker=".", ms=2)
        lines[0].set_label("observed")
        simulated = np.array([numbers(storm)[order] for storm in profiles.simulated])
        axes.plot(km, simulated.T, color=BLUE, lw=1.1)[0].set_label("simulated")
    axes.plot(km, numbers(profiles.median)[order], "--", color=INK, lw=1.1, label="median")
    site = label(profiles.sites[0])
    axes.set_title(f"Given {profiles.given_from:.1f} to {profiles.given_to:.1f} at {site}")
    axes.set_ylabel("Laplace scale")
    _finish(canvas, axes, _distance(job))


def _stability(job: Job, canvas: "Canvas") -> None:
    from matplotlib import colormaps

    grid, km = panels(canvas, 4), [lag.distance_km for lag in job.result.lags]
    own = job.request.quantile
    others = [scan for scan in job.result.stability if scan.alpha and scan.quantile != own]
    shades = colormaps["YlOrBr"](np.linspace(0.4, 0.95, len(others)))
    names = ("conditional_mean", "conditional_sd", "alpha", "beta")
    for axes, name in zip(grid, names, strict=True):
        _curve(job, axes, name, posterior=False)
        axes.lines[0].set_label(f"quantile {own:g}")
        for scan, shade in zip(others, shades, strict=True):
            values = numbers(getattr(scan, name))
            axes.plot(km, values, color=shade, lw=1.1, label=f"{scan.quantile:g}")
    _finish(canvas, grid[0], _distance(job))


def _traces(job: Job, canvas: "Canvas") -> None:
    names, draws = job.arrays["draw_names"].tolist(), job.arrays["draws"]
    first_of_each: dict[str, str] = {}
    for name in names:
        first_of_each.setdefault(name.partition("[")[0], name)
    wanted = ("log_likelihood", "rho", "alpha", "kappa2", "beta", "mu", "sigma")
    shown = [first_of_each[kind] for kind in wanted if kind in first_of_each]
    kept = np.arange(0, draws.shape[1], -(-draws.shape[1] // _MOST_TRACE_POINTS))
    sweep = (kept + 1) * int(job.arrays["thin"])
    for axes, name in zip(panels(canvas, len(shown), sharex=True), shown, strict=True):
        for chain, colour in zip(draws[:_MOST_CHAINS_DRAWN], COLOURS, strict=False):
            axes.plot(sweep, chain[kept, names.index(name)], color=colour, lw=0.5, alpha=0.8)
        axes.set_title(name)
    canvas.supxlabel("sweep")
