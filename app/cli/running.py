"""`jostle run`."""

import sys
from collections.abc import Sequence
from pathlib import Path

from app.cli.progress import compile_with_progress, progress_bar
from simcore.engine.running import check_fps, fraction_done, run_scene
from simcore.engine.setup.prepare import Prepared
from simcore.engine.setup.warnings import count_people
from simcore.engine.simulation import Simulation
from simcore.errors import SimulationError
from simcore.formats.run_folder import check_folder
from simcore.layers import Layer
from simcore.scene.commands import Intervention


def run_to_folder(prepared: Prepared, log: Sequence[Intervention], out: Path, fps: float, threads: int | None) -> None:
    check_fps(fps)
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
