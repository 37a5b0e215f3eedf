"""Refusals that are not about the data's content, each with its HTTP status."""

from stormtail.errors import InputError


class NotFoundError(InputError):
    status = 404


class ConflictError(InputError):
    status = 409


class TooLargeError(InputError):
    status = 413


def status_of(error: InputError) -> int:
    return getattr(error, "status", 422)
