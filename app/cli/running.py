"""`jostle run`."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from app.cli.progress import compile_with_progress, progress_bar
from app.plots import result_tables
from app.plots.fire_tables import tabulate_places
from app.plots.help_tables import tabulate_refuges
from app.plots.result_tables import ResultTable, Summary
from app.plots.service_tables import tabulate_services
from app.plots.train_tables import tabulate_trains
from simcore.engine.fire.verdict import describe_fire
from simcore.engine.measuring.assistance import describe_assistance
from simcore.engine.running import check_fps, fraction_done, run_scene
from simcore.engine.setup.prepare import Prepared
from simcore.engine.setup.warnings import count_people
from simcore.engine.simulation import Simulation
from simcore.errors import InputError, SimulationError
from simcore.files import is_same_file
from simcore.formats.run_folder import SCENE, check_folder
from simcore.layers import Layer
from simcore.replay.recording_files import find_run_folder
from simcore.scene.commands import Intervention
from simcore.scene.schema import Scene
from simcore.scene.storage import is_builtin, load_scene
from simcore.study.criteria import judge_run, list_limits
from simcore.study.outcomes import extract_figures

_MOST_PASSAGES, _MOST_BOTTLENECKS = 10, 3


def run_to_folder(
    source: str, prepared: Prepared, log: Sequence[Intervention], out: Path, fps: float, threads: int | None
) -> None:
    check_fps(fps)
    _check_source_is_spared(source, prepared.scene, out)
    check_folder(out, prepared.scene)  # so that a bad folder is refused before the wait for the compiler
    compile_with_progress(*prepared.kernels_needed)
    with progress_bar("Running") as report:

        def show(run: Simulation) -> None:
            report(
                fraction_done(run),
                f"{run.time:.1f} s, {run.remaining:,} inside" if run.created else f"{run.time:.1f} s",
            )

        try:
            summary = run_scene(prepared, out, fps=fps, threads=threads, progress=show, interventions=log)
        except KeyboardInterrupt:
            raise SimulationError(f"interrupted; {out} holds the run so far") from None
    for warning in summary["warnings"]:
        print(f"Warning: {warning}", file=sys.stderr)
    people = summary["people"]
    what = (
        "The fluid ran for"
        if Layer.PEOPLE not in prepared.scene.layers
        else f"{people['exited']:,} of {count_people(people['created'])} left in"
    )
    print(
        f"{what} {summary['simulated_seconds']:g} "
        f"simulated seconds, which took {summary['step_seconds']:.1f} s. The run is in {out}"
    )
    judgements = judge_run(list_limits(prepared.scene.criteria), extract_figures(summary))
    for each in judgements:
        print(f"{each.verdict}: {each.criterion.describe(each.limit)}. The run has: {each.shown_value}.")
    for line in describe_results(summary):
        print(line)


def _check_source_is_spared(source: str, scene: Scene, out: Path) -> None:
    """A scene may be run into its own folder as long as it stays as it is."""
    if is_builtin(source):
        return
    if (folder := find_run_folder(Path(source))) is not None and is_same_file(folder, out):
        raise InputError(f"{out}: is the run that is repeated, and would be overwritten; choose another folder")
    if is_same_file(out / SCENE, source) and load_scene(source) != scene:
        raise InputError(f"{source}: the run would overwrite this scene with the changed one; choose another folder")


def describe_results(summary: Summary) -> Iterator[str]:
    """Yield the lines of the verdict on smoke, the notes, the hand calculation, and the tables."""
    yield from filter(None, [describe_fire(summary)])
    yield from (f"Note: {note}" for note in summary.get("notes", ()))
    if hand := result_tables.describe_hand_calculation(summary):
        yield f"SFPE hand calculation: {hand}."
    yield from filter(None, [describe_assistance(summary)])
    for rank, place in enumerate(summary.get("bottlenecks", ())[:_MOST_BOTTLENECKS], 1):
        yield f"Bottleneck {rank}: " + "".join(filter(str.isprintable, place["text"]))
    for tabulate in (tabulate_places, tabulate_refuges, tabulate_trains, tabulate_services):
        yield from _align(tabulate(summary))
    passages = result_tables.tabulate_passages(summary).without("Longest wait (s)", "Queueing (person-s)")
    yield from _align(passages._replace(rows=passages.rows[:_MOST_PASSAGES]))
    if len(passages.rows) > _MOST_PASSAGES:
        yield f"And {len(passages.rows) - _MOST_PASSAGES:,} more with less queueing, which are in summary.json."
    yield from _align(result_tables.tabulate_levels(summary))


def _align(table: ResultTable) -> Iterator[str]:
    if not table.rows:
        return
    cells = [[each.title for each in table.columns], *map(table.texts, table.rows)]
    cells = [["".join(filter(str.isprintable, cell.replace("–", "-")))[:32] for cell in row] for row in cells]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    yield ""
    for row in cells:
        parts = zip(row, widths, table.columns, strict=True)
        padded = (cell.ljust(width) if each.digits is None else cell.rjust(width) for cell, width, each in parts)
        yield "  ".join(padded).rstrip()
