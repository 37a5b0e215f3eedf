"""Structured logs: a JSON object a line, or plain text on a terminal."""

import json
import logging
import sys
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

_logger = logging.getLogger("stormtail")


def log(
    message: str, *, level: int = logging.INFO, error: BaseException | None = None, **fields: Any
) -> None:
    _logger.log(level, message, exc_info=error, extra={"fields": fields})


def configure(log_format: str) -> None:
    handler = logging.StreamHandler()
    as_text = log_format == "text" or (log_format == "auto" and sys.stderr.isatty())
    handler.setFormatter(_Formatter(as_text))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    _logger.setLevel(logging.INFO)


class _Formatter(logging.Formatter):
    def __init__(self, as_text: bool) -> None:
        super().__init__()
        self._as_text = as_text

    def format(self, record: logging.LogRecord) -> str:
        fields = {**getattr(record, "fields", {}), "request_id": request_id.get()}
        fields = {name: value for name, value in fields.items() if value is not None}
        time = datetime.fromtimestamp(record.created, UTC)
        trace = self.formatException(record.exc_info) if record.exc_info else ""
        if self._as_text:
            pairs = " ".join(f"{name}={json.dumps(value)}" for name, value in fields.items())
            return f"{time:%H:%M:%S} {record.getMessage()} {pairs}\n{trace}".strip()
        head = {
            "time": time.isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage(),
        }
        return json.dumps(head | fields | ({"traceback": trace} if trace else {}))
