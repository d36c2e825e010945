"""Works through a study's runs, and keeps its folder up to date."""

import time
from collections.abc import Generator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from simcore.files import explain_os_error
from simcore.folder_lock import check_unlocked, locking
from simcore.study.design import Case, Study
from simcore.study.folder import begin_study, check_study_folder, keep_outcome, read_results
from simcore.study.statistics import StudyResults
from simcore.study.tables import get_stand_in, write_plots, write_tables
from simcore.study.workers import connect_to_cluster, start_local_workers

_REFRESH = 3.0  # s between rewrites of the tables
_RETRIES, _RETRY_GAP = 4, 0.5  # at the end, for a table that another program holds; s


def running(
    study: Study, folder: Path, processes: int | None = None, scheduler: str | None = None
) -> Generator[StudyResults, None, None]:
    """Yield the results so far: at the start, after each run, and at the end if anything is new.

    However it ends, the tables are written if they can be. Raises InputError if another study is using the folder.
    """
    check_unlocked(folder)
    check_study_folder(folder, study)
    with locking(folder) as make_room:
        begin_study(folder, study)
        results = read_results(folder, study)
        try:
            held, written = write_tables(folder, results), time.monotonic()
            yield _warn_of(results, held)
            with ExitStack() as stack:
                if left := _list_missing(results):
                    scene = study.scene
                    run = stack.enter_context(
                        connect_to_cluster(scene, scheduler) if scheduler else start_local_workers(scene, processes)
                    )
                while left:
                    results = results._replace(outcomes=(outcomes := dict(results.outcomes)))
                    for case, outcome in run(left):
                        keep_outcome(folder, case, outcome)
                        outcomes[case.key] = outcome
                        if time.monotonic() > written + _REFRESH:
                            held, written = write_tables(folder, results), time.monotonic()
                        yield _warn_of(results, held)
                    results = read_results(folder, study) if study.search else results
                    left = _list_missing(results)
            make_room()
            was_held, held = held, write_tables(folder, results)
            write_plots(folder, results)
            for _ in range(_RETRIES):
                if held:
                    time.sleep(_RETRY_GAP)
                    held = write_tables(folder, results)
        except BaseException as error:
            with suppress(OSError):  # the first failure is the one to tell
                make_room()
                write_tables(folder, results)
            if isinstance(error, OSError) and error.filename:
                kept = f"The {len(results.outcomes):,} runs so far are kept; start the study again to go on"
                raise explain_os_error(error, Path(error.filename), kept) from None
            raise
    if held or was_held or study.search:
        yield _warn_of(results, held)


def _list_missing(results: StudyResults) -> list[Case]:
    """In the order of their seeds, so that every variant has some runs early on."""
    left = [case for case in results.study.cases if case.key not in results.outcomes]
    return sorted(left, key=lambda case: (case.seed - results.study.scene.seed) % 2**32)


def _warn_of(results: StudyResults, held: Sequence[Path]) -> StudyResults:
    warnings = [
        f"{path} cannot be replaced, perhaps because it is open in a spreadsheet. Its new rows are in "
        f"{get_stand_in(path).name}. It is brought up to date once it is closed, while the study runs or when it is "
        "started again."
        for path in held
    ]
    return results._replace(warnings=warnings)
