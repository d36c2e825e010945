"""The child process's side of `Errands`."""

import signal
import traceback
from contextlib import suppress
from typing import Any

from simcore.errors import InputError, SimulationError


def serve(pipe: Any) -> None:
    """Until the window's end of the pipe closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    from simcore.learn import jobs

    with suppress(EOFError, OSError):
        while True:
            (name, arguments), failure = pipe.recv(), ""
            try:
                for news in getattr(jobs, name)(*arguments):
                    pipe.send(("news", news))
            except (InputError, SimulationError) as error:
                failure = str(error)
            except BrokenPipeError:
                return
            except Exception as error:
                traceback.print_exc()
                failure = f"It failed unexpectedly: {error!r}"
            pipe.send(("done", failure))
