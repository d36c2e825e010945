"""A whole run, from a scene to a folder."""

import math
import time
from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from simcore.engine.backends.backend import EPSILON, Controller
from simcore.engine.compiling.warmup import warm_up
from simcore.engine.setup.fluid_domain import FluidDomain
from simcore.engine.setup.prepare import Prepared, prepare_scene
from simcore.engine.simulation import Simulation
from simcore.errors import InputError
from simcore.formats import run_folder
from simcore.formats.fields import FieldWriter
from simcore.formats.measurements import write_measurements
from simcore.formats.trajectories import TrajectoryWriter
from simcore.frame import Frame
from simcore.scene.commands import Intervention
from simcore.scene.schema import Scene

_MOST_FPS = 1000
_REPORT_EVERY = 0.1  # simulated seconds, when nothing is recorded


def check_fps(fps: float) -> None:
    if not 0 <= fps <= _MOST_FPS:
        raise InputError(f"fps: {fps:g} is not allowed; give a number from 0 to {_MOST_FPS}")


def _writer_for(prepared: Prepared, folder: Path, fps: float, like: Frame) -> TrajectoryWriter | FieldWriter:
    if isinstance(prepared, FluidDomain):
        assert like.fluid is not None
        return FieldWriter(folder / run_folder.FIELDS, fps, like.fluid)
    floor = prepared.geometry.floor.in_scene(prepared.geometry.open_floor.area)
    return TrajectoryWriter(folder / run_folder.TRAJECTORIES, floor, fps, like)


def fraction_done(run: Simulation, until: float = math.inf) -> float:
    """By the clock or by how many have left, whichever is further."""
    emptied = 0 if run.scene.sources else run.exited / max(run.created, 1)
    return max(run.time / max(min(until, run.scene.duration), 1e-9), emptied)


def run_scene(
    scene: Scene | Prepared,
    out: str | PathLike[str],
    *,
    fps: float = 10,
    threads: int | None = None,
    progress: Callable[[Simulation], None] | None = None,
    decide: Controller | None = None,
    interventions: Sequence[Intervention] = (),
    until: float = math.inf,
) -> dict[str, Any]:
    """Run a scene to its end, write its folder, and return what summary.json holds.

    An `fps` of 0 records no frames. `progress` is called before the first step and often after it.
    `interventions` are replayed, and the run stops early at `until`.
    A run that fails or is interrupted still leaves a readable folder, and then raises.
    """
    check_fps(fps)
    prepared, folder = prepare_scene(scene), Path(out)
    run_folder.check_folder(folder, prepared.scene)
    warm_up(prepared.scene.model.kind)
    simulation = Simulation(prepared, threads=threads, decide=decide)
    simulation.script.extend(interventions)
    run_folder.start_folder(folder, prepared.scene, interventions)
    report = progress or (lambda _: None)
    writer = _writer_for(prepared, folder, fps, simulation.frame()) if fps else None
    report(simulation)
    started, notes = time.perf_counter(), []
    try:
        if writer is not None:
            for frame in simulation.frames(fps):
                writer.append(frame)
                report(simulation)
                if frame.time + 1 / fps > until + EPSILON:
                    break
        while simulation.time < until - EPSILON:
            simulation.run(until=min(simulation.time + _REPORT_EVERY, until))
            report(simulation)
            if simulation.finished and not (simulation.script and simulation.script[0].step <= simulation.steps):
                break
        notes += [f"The run was saved at {simulation.time:g} s, before its end."] * (not simulation.finished)
    except (KeyboardInterrupt, OSError) as error:
        notes.append(f"The run was cut short at {simulation.time:g} s: {str(error) or 'interrupted'}.")
        raise
    finally:
        results: dict[str, Any] = simulation.summary() | {"step_seconds": time.perf_counter() - started}
        results["warnings"] += notes
        if writer is not None:
            writer.close()
        summary = run_folder.write_summary(folder, results)
        write_measurements(folder / run_folder.MEASUREMENTS, simulation.measurements())
    report(simulation)
    return summary
