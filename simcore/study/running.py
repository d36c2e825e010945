"""Works through a study's runs, in local processes or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Generator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing
from pathlib import Path
from typing import Any

from simcore.engine.compiling.compilation import Compilation
from simcore.errors import InputError, SimulationError
from simcore.scene.storage import scene_text
from simcore.study.design import Case, Study
from simcore.study.folder import begin_study, keep_outcome, write_results
from simcore.study.outcomes import FAILED, RunOutcome, run_case
from simcore.study.statistics import StudyResults
from simcore.version import __version__

_REFRESH = 3.0  # s between rewrites of the tables
_CONNECTING = 15  # s
_NO_DASK = (
    'a scheduler needs the cluster extra; run "python3 packaging/environment.py cluster", or pip install ".[cluster]"'
)

Finished = Generator[tuple[Case, RunOutcome], None, None]


def running(
    study: Study, folder: Path, processes: int | None = None, scheduler: str | None = None
) -> Generator[StudyResults, None, None]:
    """Yields the results so far, at the start and after each run. However it ends, the tables are written."""
    outcomes = begin_study(folder, study)
    results, left = StudyResults(study, outcomes), [case for case in study.cases if case.key not in outcomes]
    left.sort(key=lambda case: (case.seed - study.scene.seed) % 2**32)  # so that every variant has some early on
    written = time.monotonic()
    try:
        write_results(folder, results)
        yield results
        with closing(_on_cluster(study, left, scheduler) if scheduler else _locally(study, left, processes)) as runs:
            for case, outcome in runs if left else ():
                keep_outcome(folder, case, outcome)
                outcomes[case.key] = outcome
                if time.monotonic() > written + _REFRESH:
                    write_results(folder, results)
                    written = time.monotonic()
                yield results
    finally:
        write_results(folder, results)


def _changes(case: Case) -> dict[str, Any]:
    return {**case.values, "seed": case.seed}


def _serve_parent() -> None:
    """A worker ends with the process that started it, even if that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if (parent := multiprocessing.parent_process()) is not None:
        threading.Thread(target=lambda: (parent.join(), os._exit(1)), daemon=True).start()  # type: ignore[func-returns-value]


def _locally(study: Study, cases: Sequence[Case], processes: int | None) -> Finished:
    for kind in {str(case.values.get("model.kind", study.scene.model.kind)).lower() for case in cases}:
        if (compilation := Compilation(kind)).needed:
            compilation.run()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    others, text = set(multiprocessing.active_children()), scene_text(study.scene)
    pool = ProcessPoolExecutor(min(processes or cores, len(cases)), multiprocessing.get_context("spawn"), _serve_parent)
    try:
        futures = {pool.submit(run_case, text, _changes(case), __version__): case for case in cases}
        for future in as_completed(futures):
            yield futures[future], _outcome_of(future)
    except BrokenProcessPool:
        raise SimulationError("a run's process was killed, perhaps for want of memory; start again to go on") from None
    finally:
        for child in set(multiprocessing.active_children()) - others:
            child.kill()
        pool.shutdown(cancel_futures=True)


def _outcome_of(future: Any) -> RunOutcome:
    try:
        return RunOutcome(*future.result())
    except (BrokenProcessPool, SimulationError):
        raise
    except Exception as error:  # one run's fault must not cost the others
        return RunOutcome(FAILED, {}, f"It stopped on an unexpected error: {error!r}")


def _on_cluster(study: Study, cases: Sequence[Case], address: str) -> Finished:
    """Scenes and outcomes go by the scheduler. It gives the runs of a worker that dies to another."""
    try:
        import distributed
    except ImportError:
        raise InputError(_NO_DASK) from None
    try:
        client = distributed.Client(address, timeout=_CONNECTING, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"{address}: no Dask scheduler answers there ({error})") from None
    with client:
        text, futures = scene_text(study.scene), {}
        for rank, case in enumerate(cases):
            futures[client.submit(run_case, text, _changes(case), __version__, pure=False, priority=-rank)] = case
        for future in distributed.as_completed(futures, loop=client.loop):
            if future.cancelled() or isinstance(future.exception(), distributed.KilledWorker | ImportError):
                reason = "the scheduler was lost" if future.cancelled() else repr(future.exception())
                raise SimulationError(f"the cluster could not make a run ({reason}); start again to go on")
            yield futures[future], _outcome_of(future)
