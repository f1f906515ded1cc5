"""Logs as one JSON object a line, with no bids or secrets in them."""

import json
import logging
import traceback
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

request_id: ContextVar[str] = ContextVar("request_id", default="")

# Most errors quote their data. These speak of connections, files and names in the code.
_QUOTABLE = ("OSError", "OperationalError", "InterfaceError", "ImportError", "NameError")


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line: dict[str, Any] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "process": record.process,
            "message": _message(record),
            **getattr(record, "fields", {}),
        }
        if request_id.get():
            line["request_id"] = request_id.get()
        if record.exc_info and record.exc_info[1]:
            line["errors"] = _causes(record.exc_info[1])
        return json.dumps(line, default=str)


def _message(record: logging.LogRecord) -> str:
    if record.name == "django.request":  # it ends with the address
        return record.getMessage().partition(": ")[0]
    if record.name == "django-q":  # a failure ends with the error's text
        return record.getMessage().partition(") - ")[0]
    return record.getMessage()


def _causes(error: BaseException | None) -> list[dict[str, Any]]:
    """The error, then what led to it."""
    causes: list[dict[str, Any]] = []
    while error and len(causes) < 5:
        frames = traceback.walk_tb(error.__traceback__)
        cause: dict[str, Any] = {
            "type": type(error).__name__,
            "at": [f"{f.f_globals.get('__name__')}:{n} {f.f_code.co_name}" for f, n in frames],
        }
        if any(kind.__name__ in _QUOTABLE for kind in type(error).__mro__):
            cause["message"] = str(error).partition("\n")[0]  # PostgreSQL's details quote rows
        causes.append(cause)
        error = error.__cause__ or error.__context__
    return causes
