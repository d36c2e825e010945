"""Works through a study's runs, in local processes or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Generator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from simcore.cores import count_workers
from simcore.engine.compiling.compilation import Compilation
from simcore.errors import InputError, SimulationError
from simcore.files import explain_os_error
from simcore.folder_lock import check_unlocked, locking
from simcore.scene.storage import scene_text
from simcore.study.design import Case, Study
from simcore.study.folder import begin_study, check_study_folder, keep_outcome
from simcore.study.outcomes import FAILED, RunOutcome, run_case
from simcore.study.statistics import StudyResults
from simcore.study.tables import get_stand_in, write_results
from simcore.version import __version__

_REFRESH = 3.0  # s between rewrites of the tables
_RETRIES, _RETRY_GAP = 4, 0.5  # at the end, for a table that another program holds; s
_CONNECTING = 15  # s
_NO_DASK = (
    'a scheduler needs the cluster extra; run "python3 packaging/environment.py cluster", or pip install ".[cluster]"'
)

Finished = Generator[tuple[Case, RunOutcome], None, None]


def running(
    study: Study, folder: Path, processes: int | None = None, scheduler: str | None = None
) -> Generator[StudyResults, None, None]:
    """Yield the results so far: at the start, after each run, and at the end if they have a warning.

    However it ends, the tables are written if they can be. Raises InputError if another study is using the folder.
    """
    check_unlocked(folder)
    check_study_folder(folder, study)
    with locking(folder) as make_room:
        outcomes = begin_study(folder, study)
        results, left = StudyResults(study, outcomes), [case for case in study.cases if case.key not in outcomes]
        left.sort(key=lambda case: (case.seed - study.scene.seed) % 2**32)  # so that every variant has some early on
        try:
            held, written = write_results(folder, results), time.monotonic()
            yield _warn_of(results, held)
            finished = _on_cluster(study, left, scheduler) if scheduler else _locally(study, left, processes)
            with closing(finished):
                for case, outcome in finished if left else ():
                    keep_outcome(folder, case, outcome)
                    outcomes[case.key] = outcome
                    if time.monotonic() > written + _REFRESH:
                        held, written = write_results(folder, results), time.monotonic()
                    yield _warn_of(results, held)
            make_room()
            was_held, held = held, write_results(folder, results)
            for _ in range(_RETRIES):
                if held:
                    time.sleep(_RETRY_GAP)
                    held = write_results(folder, results)
        except BaseException as error:
            with suppress(OSError):  # the first failure is the one to tell
                make_room()
                write_results(folder, results)
            if isinstance(error, OSError) and error.filename:
                kept = f"The {len(outcomes):,} runs so far are kept; start the study again to go on"
                raise explain_os_error(error, Path(error.filename), kept) from None
            raise
    if held or was_held:
        yield _warn_of(results, held)


def _warn_of(results: StudyResults, held: Sequence[Path]) -> StudyResults:
    warnings = [
        f"{path} cannot be replaced, perhaps because it is open in a spreadsheet. Its new rows are in "
        f"{get_stand_in(path).name}. It is brought up to date once it is closed, while the study runs or when it is "
        "started again."
        for path in held
    ]
    return results._replace(warnings=warnings)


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
    others, text = set(multiprocessing.active_children()), scene_text(study.scene)
    pool = ProcessPoolExecutor(
        min(count_workers(processes), len(cases)), multiprocessing.get_context("spawn"), _serve_parent
    )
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
