"""Refusals that are not about the data's content, each with its HTTP status."""

from stormtail.base.errors import InputError


class MalformedError(InputError):
    status = 400


class ForbiddenError(InputError):
    status = 403


class NotFoundError(InputError):
    status = 404


class ConflictError(InputError):
    status = 409


class TooLargeError(InputError):
    status = 413


class BusyError(InputError):
    status = 429


class UnavailableError(InputError):
    status = 503


def status_of(error: InputError) -> int:
    return getattr(error, "status", 422)
