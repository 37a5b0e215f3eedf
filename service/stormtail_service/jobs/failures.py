"""Any exception as the problem that a caller is told."""

from http import HTTPStatus

from sqlalchemy import exc

from stormtail.base.errors import InputError
from stormtail_service.problems import status_of
from stormtail_service.store.codec import UnreadableError
from stormtail_service.store.database import is_busy, is_full
from stormtail_service.store.documents import Problem

DATABASE_ERRORS = (exc.OperationalError, exc.InterfaceError, exc.InternalError, exc.TimeoutError)


def problem(status: int, code: str, detail: str) -> Problem:
    # An error may quote a user's text, which need not be valid Unicode.
    detail = detail.encode(errors="replace").decode()
    return Problem(title=HTTPStatus(status).phrase, status=status, code=code, detail=detail)


def problem_of(error: BaseException) -> Problem:
    if isinstance(error, InputError):
        return problem(status_of(error), error.code, error.message)
    if isinstance(error, (OSError, *DATABASE_ERRORS)) and is_full(error):
        detail = (
            "The server's disk is full. Nothing stored is lost. Delete datasets or jobs, or free "
            "some space, and retry."
        )
        return problem(507, "storage_full", detail)
    if isinstance(error, DATABASE_ERRORS):
        state = "is busy with other writes" if is_busy(error) else "does not answer"
        return problem(503, "database_unavailable", f"The database {state}. Retry shortly.")
    if isinstance(error, UnreadableError):
        return problem(500, "unreadable", str(error))
    if isinstance(error, MemoryError):
        return too_much("memory", "STORMTAIL_MAX_JOB_MEMORY_MB")
    detail = (
        f"stormtail met a fault of its own ({type(error).__name__}). The server's log has more."
    )
    return problem(500, "internal_error", detail)


def too_much(what: str, setting: str) -> Problem:
    detail = f"The work passed its {what} limit and was stopped. Ask for less, or raise {setting}."
    return problem(422, f"{what}_limit", detail)
