"""What cannot be asked. The service gives these same refusals before it stores a job."""

from collections.abc import Sequence

from stormtail.base.errors import InputError


def require_question(condition: object, joint: object, sites: object) -> None:
    if condition is None and sites is not None:
        raise InputError("nothing_to_predict", "`sites` need a `condition` to predict from.")
    if condition is None and joint is None:
        raise InputError("nothing_to_predict", "Give a `condition`, a `joint`, or both.")


def sites_not_supported() -> InputError:
    return InputError(
        "sites_not_supported",
        "Only an sce fit with the distance model predicts at unobserved sites. Leave out `sites`, "
        "or fit that model.",
    )


def not_given(name: str) -> InputError:
    return InputError(
        "not_given",
        f"The fit has no model given '{name}'. Fit again with that column in `given`, or with no "
        "`given`.",
    )


def below_threshold(share: float) -> InputError:
    return InputError(
        "below_threshold",
        f"About {share:.0%} of the failures are storms in which no site is above the fit's "
        "threshold, and the fit does not model those. Raise the limit, fit with a lower quantile, "
        "or send `data` in place of `fit`.",
    )


def require_two_columns(names: Sequence[str]) -> None:
    if len(names) != 2:
        raise InputError(
            "two_columns_needed",
            f"A contour takes two columns, and the data have {len(names)}. Choose two `columns`.",
        )


def margins_without_tail() -> InputError:
    return InputError(
        "margins_without_tail",
        "The answer lies beyond the data, where empirical margins end. Use gpd margins.",
    )
