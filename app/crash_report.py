"""Errors that nobody foresaw: where they are logged, and what is reported of them."""

import logging
import platform
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

from platformdirs import user_log_path

from simcore.version import __version__

LOG = logging.getLogger("jostle")
_LARGEST_LOG = 1_000_000  # bytes


class _Relay(logging.Handler):
    def __init__(self, tell: Callable[[BaseException], None]) -> None:
        super().__init__(logging.ERROR)
        self._tell = tell

    def emit(self, record: logging.LogRecord) -> None:
        if record.exc_info and record.exc_info[1] is not None:
            self._tell(record.exc_info[1])


@contextmanager
def catching(tell: Callable[[BaseException], None]) -> Iterator[None]:
    """Whatever a slot or a thread raises, and whatever is given to `LOG`. `tell` is called in that thread."""
    hooks, relay = (sys.excepthook, threading.excepthook), _Relay(tell)
    sys.excepthook = lambda _, error, __: tell(error)
    threading.excepthook = lambda event: tell(event.exc_value or event.exc_type())
    LOG.addHandler(relay)
    try:
        yield
    finally:
        sys.excepthook, threading.excepthook = hooks
        LOG.removeHandler(relay)


def log_path() -> Path:
    return user_log_path("jostle", appauthor=False) / "jostle.log"


def format_report(error: BaseException) -> str:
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
