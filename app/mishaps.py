"""Errors that nobody foresaw: where they are logged, and what is reported of them."""

import logging
import platform
import traceback
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from platformdirs import user_log_path

from simcore.version import __version__

LOG = logging.getLogger("jostle")
_LARGEST_LOG = 1_000_000  # bytes


def log_path() -> Path:
    return user_log_path("jostle", appauthor=False) / "jostle.log"


def report_of(error: BaseException) -> str:
    system = f"Jostle {__version__}, Python {platform.python_version()}, {platform.platform()}"
    return f"{system}\n\n{''.join(traceback.format_exception(error))}"


def write_to_log(report: str) -> Path | None:
    """Returns the file, if it could be written."""
    with suppress(OSError):
        log_path().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_path(), "a", _LARGEST_LOG, 1, "utf-8", errors="backslashreplace")
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
        handler.handle(logging.makeLogRecord({"msg": report}))
        handler.close()
        return log_path()
    return None
