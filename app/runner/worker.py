"""One thread owns the simulation. Commands reach it between steps; the window takes the newest status."""

from __future__ import annotations

import gc
import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import replace
from functools import cache, partial
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from app.runner.clock import Clock
from app.runner.status import Phase, Status, Strain
from simcore.engine.compilation import PACKING, Compilation
from simcore.engine.places import LaidOut, lay_out
from simcore.engine.site import Site
from simcore.errors import InputError, SimulationError
from simcore.fields import FluidSample
from simcore.formats.measurements import Table
from simcore.frame import Sample
from simcore.models import MODELS
from simcore.scene.editing import fixed_changes
from simcore.scene.schema import Scene

if TYPE_CHECKING:
    from simcore.engine.run import Run

_STACK = 16 * 2**20  # bytes: loading kernels overflows macOS's default
_NAP = 0.005  # s to wait when ahead of the clock
_LAST_WAIT = 10  # s for the thread to end
_SMALL_CROWD = 1000  # people whose strain is all kept, so that a click shows anyone's past
_PACKING_BEAT = 0.04  # s for each picture of a packing
_PATIENCE = 0.5  # s


@cache
def _load_kernels(kind: str) -> None:
    """Numba leaves so many objects behind that one sweep of the collector over them would stall the window."""
    gc.disable()
    try:
        from simcore.engine.rehearsal import rehearse

        rehearse(kind)
        gc.freeze()
    finally:
        gc.enable()


class Worker:
    """The public methods are for the window's thread, and return at once."""

    def __init__(self, *, only_placing: bool = False) -> None:
        """One that is `only_placing` puts people in their starting places, and runs nothing."""
        self._only_placing = only_placing
        self._commands: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._samples: deque[tuple[int, Sample | FluidSample | Strain]] = deque()
        self._status = Status()
        self._frame_wanted = True
        self._newest_run = 0
        self._newest_scene: Scene | None = None
        self._refusal: tuple[str, ...] = ()

        self._site: LaidOut | None = None
        self._scene: Scene | None = None
        self._simulation: Run | None = None
        self._compilations: dict[str, tuple[Compilation, threading.Thread]] = {}
        self._settling: Iterator[int] | None = None
        self._watched: Sequence[int] = ()
        self._clock = Clock()
        self._playing, self._loaded_at = False, 0.0

        usual = threading.stack_size(_STACK)
        self._thread = threading.Thread(target=self._serve, name="simulation", daemon=True)
        self._thread.start()
        threading.stack_size(usual)

    def load(self, scene: Scene) -> None:
        """Start a new run, at time zero."""
        self._newest_run += 1
        self._commands.put(partial(self._load, scene, self._newest_run))

    def adopt(self, scene: Scene) -> None:
        """Go on in an edited scene. Of several that are waiting, only the newest is taken up."""
        self._newest_scene = scene
        self._commands.put(lambda: self._adopt(scene) if scene is self._newest_scene else None)

    def play(self, playing: bool) -> None:
        self._commands.put(partial(self._play, playing))

    def step(self) -> None:
        self._commands.put(self._step)

    def set_speed(self, speed: float) -> None:
        self._commands.put(partial(self._set_speed, speed))

    def push(self, ids: Sequence[int], force: ArrayLike) -> None:
        self._commands.put(partial(self._push, ids, force))

    def touch(self, place: tuple[float, float] | None, radius: float, stirs: bool) -> None:
        self._commands.put(lambda: self._simulation.touch(place, radius, stirs=stirs) if self._simulation else None)

    def watch(self, ids: Sequence[int]) -> None:
        """Report these people's strain and velocity in every step, and what the last one foresees."""
        self._commands.put(partial(self._watch, ids))

    def measurements(self) -> Future[dict[str, Table]]:
        """The tables of the run so far; none if there is no run."""
        future: Future[dict[str, Table]] = Future()

        def tabulate() -> None:
            tables = {}
            try:
                tables = {} if self._simulation is None else self._simulation.measurements()
            finally:
                future.set_result(tables)

        self._commands.put(tabulate)
        return future

    def take(self) -> tuple[Status, list[Sample | FluidSample | Strain]]:
        """The newest status of the newest run, and every sample of it since the last call."""
        status, self._frame_wanted = self._status, True
        samples = [self._samples.popleft() for _ in range(len(self._samples))]
        current = status if status.run == self._newest_run else Status(self._newest_run)
        return current, [sample for run, sample in samples if run == self._newest_run]

    def close(self) -> None:
        self._newest_run += 1  # so that a load which is still queued is skipped
        self._commands.put(None)
        self._thread.join(_LAST_WAIT)

    def _serve(self) -> None:
        wait: float | None = None
        while True:
            try:
                command = self._commands.get(block=wait != 0, timeout=wait)
            except Empty:
                wait = self._guarded(self._work)
                continue
            if command is None:
                break
            self._guarded(command)
            wait = 0
        for compilation, thread in self._compilations.values():
            compilation.cancel()
            thread.join()

    def _guarded(self, job: Callable[[], float | None]) -> float | None:
        try:
            return job()
        except (InputError, SimulationError) as error:
            message = str(error)
            self._show()
        except Exception as error:  # the window must hear of it, or it would wait for ever
            logging.getLogger(__name__).exception("The simulation failed")
            message = f"The run stopped on an unexpected error: {error!r}"
        self._site = self._simulation = None
        self._report(phase=Phase.FAILED, error=message, pace=None)
        return None

    def _report(self, **news: Any) -> None:
        self._status = replace(self._status, **news)

    def _work(self) -> float | None:
        """Do the next small piece of work, and return how long to wait for a command before the one after."""
        if self._site is not None:
            return self._start(self._site)
        simulation = self._simulation
        if simulation is None or not self._playing or simulation.finished:
            return None
        due = self._clock.due(simulation.time)
        if simulation.time < due:
            self._advance(simulation)
        if simulation.finished:
            self._show()
        elif self._frame_wanted:
            self._show(at=max(min(due, simulation.time), simulation.time - simulation.time_step))
        return 0 if simulation.time < due else _NAP

    def _advance(self, simulation: Run) -> None:
        simulation.step()
        if simulation.remaining and (self._watched or MODELS[simulation.scene.model.kind].mechanical):
            ids, values = simulation.strain()
            if not len(ids):
                return
            kept = slice(None) if len(ids) <= _SMALL_CROWD else np.isin(ids, self._watched)
            strain = Strain(simulation.time, float(values.mean()), float(values.max()), ids[kept], values[kept])
            if self._watched:
                strain = strain._replace(
                    watched=self._watched[-1], velocity=simulation.velocities_of(self._watched)[-1]
                )
            self._samples.append((self._status.run, strain))

    def _watch(self, ids: Sequence[int]) -> None:
        self._watched = ids
        if self._simulation is not None and not self._playing and MODELS[self._simulation.scene.model.kind].foresees:
            self._show()

    def _push(self, ids: Sequence[int], force: ArrayLike) -> None:
        if self._simulation is not None:
            self._simulation.push(ids, force)

    def _show(self, at: float | None = None) -> None:
        if (simulation := self._simulation) is None:
            return
        simulation.watched = self._watched[-1] if self._watched and simulation.scene.view.foresight else None
        frame = simulation.frame_in_view(at)
        self._frame_wanted = frame is self._status.frame  # a fluid has no new one until its next step
        self._report(
            phase=Phase.FINISHED if simulation.finished else Phase.READY,
            frame=frame,
            exited=simulation.exited,
            pace=self._clock.pace(frame.time) if self._playing and not simulation.finished else None,
            warnings=(*self._refusal, *simulation.warnings),
            scene=simulation.scene,
        )

    def _load(self, scene: Scene, run: int) -> None:
        self._site = self._simulation = None
        if run != self._newest_run:
            return
        self._status, self._scene = Status(run), scene
        self._site, self._settling, self._loaded_at = lay_out(scene), None, time.perf_counter()
        if not self._site.unsettled:
            self._report(frame=self._site.first_frame(), warnings=tuple(self._site.warnings))

    def _start(self, site: LaidOut) -> float | None:
        kinds = [PACKING] if self._only_placing else site.kernels_needed
        if (kind := next(filter(self._still_compiling, kinds), None)) is not None:
            frame = site.first_frame() if self._status.frame is None else self._status.frame
            self._report(phase=Phase.COMPILING, compiled=self._compilations[kind][0].share, frame=frame)
            return 0.1
        for kind in kinds:
            _load_kernels(kind)
        if isinstance(site, Site) and site.unsettled:
            return self._settle(site)
        if self._only_placing:
            self._site = None
            self._report(phase=Phase.READY, frame=site.first_frame(), warnings=tuple(site.warnings))
            return None
        from simcore.engine.simulation import Simulation

        run = self._status.run
        self._site = None
        self._simulation = Simulation(site, on_sample=lambda sample: self._samples.append((run, sample)))
        self._clock.restart(0.0)
        self._adopt(self._scene or site.scene)
        self._show()
        return 0

    def _settle(self, site: Site) -> float:
        """A tight packing is slowed down to be watched. Other placing is shown only if it takes long."""
        from simcore.engine.settling import settling

        self._settling, started = self._settling or settling(site), time.perf_counter()
        group = next(self._settling, None)
        watched = group is not None and site.scene.groups[group].layout == "packed"
        if watched or (self._frame_wanted and started - self._loaded_at > _PATIENCE):
            self._frame_wanted = False
            self._report(phase=Phase.PLACING, frame=site.first_frame())
        return max(started + _PACKING_BEAT - time.perf_counter(), 0) if watched else 0

    def _still_compiling(self, kind: str) -> bool:
        if kind not in self._compilations:
            compilation = Compilation(kind)
            if not compilation.needed:
                return False
            self._compilations[kind] = compilation, threading.Thread(target=compilation.run, daemon=True)
            self._compilations[kind][1].start()
        return self._compilations[kind][1].is_alive()

    def _adopt(self, scene: Scene) -> None:
        self._scene = scene
        if self._simulation is not None:
            self._refusal = ()
            if not fixed_changes(self._simulation.scene, scene):
                self._simulation.adopt(scene)
            else:
                try:
                    self._simulation.remodel(scene)
                except InputError as error:
                    self._refusal = (f"{error}. The run goes on without this edit.",)
            self._show()

    def _play(self, playing: bool) -> None:
        self._playing = playing
        self._resume()

    def _set_speed(self, speed: float) -> None:
        self._clock.speed = speed
        self._resume()

    def _resume(self) -> None:
        if self._simulation is not None:
            self._clock.restart(self._simulation.time)
            self._show()

    def _step(self) -> None:
        if self._simulation is not None and not self._simulation.finished:
            self._advance(self._simulation)
            self._show()
