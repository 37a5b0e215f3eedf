"""Whether data have missing values, known before they are loaded."""

from collections.abc import Collection

from stormtail_service.analyses.context import Context


def has_gaps(context: Context, names: Collection[str]) -> bool:
    """In those columns of the data that the context has outlined."""
    return any(
        column.missing and column.name in names
        for dataset in context.sources.values()
        for column in dataset.columns
    )
