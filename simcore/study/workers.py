"""Makes a study's runs in local processes, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any

from simcore.cores import count_workers
from simcore.engine.compiling.compilation import Compilation
from simcore.errors import InputError, SimulationError
from simcore.scene.schema import Scene
from simcore.scene.storage import scene_text
from simcore.study.design import Case
from simcore.study.outcomes import FAILED, RunOutcome, run_case
from simcore.study.variables import expand_values
from simcore.version import __version__

_CONNECTING = 15  # s
_NO_DASK = 'a scheduler needs the cluster extra; run "python3 main.py install cluster", or pip install ".[cluster]"'

Finished = Iterator[tuple[Case, RunOutcome]]
RunCases = Callable[[Sequence[Case]], Finished]
"""Makes some runs, and yields each as it ends."""


def _changes(scene: Scene, case: Case) -> dict[str, Any]:
    return {**expand_values(scene, case.values), "seed": case.seed}


def _serve_parent() -> None:
    """A worker ends with the process that started it, even if that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if (parent := multiprocessing.parent_process()) is not None:
        threading.Thread(target=lambda: (parent.join(), os._exit(1)), daemon=True).start()  # type: ignore[func-returns-value]


def _outcome_of(future: Any) -> RunOutcome:
    try:
        return RunOutcome(*future.result())
    except (BrokenProcessPool, SimulationError):
        raise
    except Exception as error:  # one run's fault must not cost the others
        return RunOutcome(FAILED, {}, f"It stopped on an unexpected error: {error!r}")


@contextmanager
def start_local_workers(scene: Scene, processes: int | None) -> Iterator[RunCases]:
    """Keep a process on each core, or as many as are asked for. They start when there are runs for them."""
    others, text = set(multiprocessing.active_children()), scene_text(scene)
    pool = ProcessPoolExecutor(count_workers(processes), multiprocessing.get_context("spawn"), _serve_parent)

    def run(cases: Sequence[Case]) -> Finished:
        for kind in {str(case.values.get("model.kind", scene.model.kind)).lower() for case in cases}:
            if (compilation := Compilation(kind)).needed:
                compilation.run()
        futures = {pool.submit(run_case, text, _changes(scene, case), __version__): case for case in cases}
        for future in as_completed(futures):
            yield futures[future], _outcome_of(future)

    try:
        yield run
    except BrokenProcessPool:
        raise SimulationError("a run's process was killed, perhaps for want of memory; start again to go on") from None
    finally:
        for child in set(multiprocessing.active_children()) - others:
            child.kill()
        pool.shutdown(cancel_futures=True)


@contextmanager
def connect_to_cluster(scene: Scene, address: str) -> Iterator[RunCases]:
    """Scenes and outcomes go by the scheduler. It gives the runs of a worker that dies to another."""
    try:
        import distributed
    except ImportError:
        raise InputError(_NO_DASK) from None
    try:
        client = distributed.Client(address, timeout=_CONNECTING, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: no Dask scheduler answers there ({error})") from None
    text = scene_text(scene)

    def run(cases: Sequence[Case]) -> Finished:
        futures = {
            client.submit(run_case, text, _changes(scene, case), __version__, pure=False, priority=-rank): case
            for rank, case in enumerate(cases)
        }
        for future in distributed.as_completed(futures, loop=client.loop):
            if future.cancelled() or isinstance(future.exception(), distributed.KilledWorker | ImportError):
                reason = "the scheduler was lost" if future.cancelled() else repr(future.exception())
                raise SimulationError(f"the cluster could not make a run ({reason}); start again to go on")
            yield futures[future], _outcome_of(future)

    with client:
        yield run
