"""One thread owns the simulation. Commands reach it between steps; the window takes the newest status."""

from __future__ import annotations

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any

from app.crash_report import LOG
from app.runner.clock import Clock
from app.runner.compiler import COMPILER
from app.runner.free_memory import return_free_memory
from app.runner.garbage import get_collector
from app.runner.status import Phase, Status
from simcore.engine.setup.prepare import Prepared, prepare_scene
from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.errors import InputError, SimulationError
from simcore.formats.measurements import Table
from simcore.kernel_cache import PACKING
from simcore.scene.commands import ApplyForce, Intervention, StirFluid
from simcore.scene.schema import Scene

if TYPE_CHECKING:
    from app.runner.player import Player
    from simcore.replay.recording_files import RecordingFile
    from simcore.replay.run_spec import RunSpec

_STACK = 16 * 2**20  # bytes: loading kernels overflows macOS's default
_LAST_WAIT = 10  # s for the thread to end
_PACKING_BEAT = 0.04  # s for each picture of a packing
_PATIENCE = 0.5  # s


@cache
def _load_kernels(kind: str) -> None:
    """Numba leaves so many objects behind that one sweep of the collector over them would stall the window."""
    with get_collector().freezing():
        from simcore.engine.compiling.warmup import warm_up

        warm_up(kind)


class Worker:
    """The public methods are for the window's thread, and return at once."""

    def __init__(self, cache_folder: Path | None) -> None:
        """With no folder for `cache_folder`, it puts people in their starting places, and runs nothing."""
        self._cache_folder, self.limit = cache_folder, math.inf
        """Playing goes no further than the `limit`."""
        self._commands: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._samples: deque[tuple[int, Any]] = deque()
        self._status = Status()
        self._frame_wanted = True
        self._newest_run = self._newest_seek = self._seeks = 0
        self._newest_scene: Scene | None = None

        self._coming: tuple[Scene, RecordingFile | None, Prepared | None] | None = None
        self._scene: Scene | None = None
        self._log: Sequence[Intervention] = ()
        self._player: Player | None = None
        self._settling: Iterator[int] | None = None
        self._watched: Sequence[int] = ()
        self._clock = Clock()
        self._playing, self._loaded_at, self._sought = False, 0.0, 0.0

        usual = threading.stack_size(_STACK)
        self._thread = threading.Thread(target=self._serve, name="simulation", daemon=True)
        self._thread.start()
        threading.stack_size(usual)

    def load(self, scene: Scene, recording: RecordingFile | None, past: RunSpec | None = None) -> None:
        """Start a new run, at time zero. With a `past`, it follows that run's log, which leads to the scene."""
        self._newest_run += 1
        self._commands.put(partial(self._load, scene, recording, past, self._newest_run))

    def apply_scene(self, scene: Scene) -> None:
        """Go on in an edited scene. Of several that are waiting, only the newest is taken up."""
        self._newest_scene = scene
        self._commands.put(lambda: self._apply_scene(scene) if scene is self._newest_scene else None)

    def play(self, playing: bool) -> None:
        self._commands.put(partial(setattr, self, "_playing", playing))
        self._ask(lambda player: player.play(playing))

    def step(self, steps: int) -> None:
        self._ask(lambda player: player.step(steps))

    def seek(self, moment: float) -> None:
        self._newest_seek += 1
        self._commands.put(partial(self._seek, moment, self._newest_seek))

    def go_on_from_here(self) -> None:
        self._ask(lambda player: player.go_on_from_here())

    def set_speed(self, speed: float) -> None:
        self._commands.put(partial(setattr, self._clock, "speed", speed))
        self._ask(lambda player: player.refresh())

    def hold(self, act: ApplyForce | StirFluid) -> None:
        self._ask(lambda player: player.hold(act))

    def watch(self, ids: Sequence[int]) -> None:
        """Report these people's strain and velocity in every step, and what the last one foresees."""
        self._commands.put(partial(setattr, self, "_watched", ids))
        self._ask(lambda player: player.refresh())

    def measurements(self) -> Future[dict[str, Table]]:
        """Return the tables of the run so far; none if there is no run."""
        future: Future[dict[str, Table]] = Future()

        def tabulate() -> None:
            tables = {}
            try:
                tables = {} if self._player is None else self._player.timeline.head.measurements()
            finally:
                future.set_result(tables)

        self._commands.put(tabulate)
        return future

    def take(self) -> tuple[Status, list[Any]]:
        """Return the newest status of the newest run, and every sample of it since the last call."""
        status, self._frame_wanted = self._status, True
        samples = [self._samples.popleft() for _ in range(len(self._samples))]
        current = status if status.run == self._newest_run else Status(self._newest_run)
        return current, [sample for run, sample in samples if run == self._newest_run]

    def is_current(self, status: Status) -> bool:
        """Return whether it is from after the last seek."""
        return status.seeks == self._newest_seek or status.phase not in (Phase.READY, Phase.FINISHED)

    def close(self) -> None:
        self._newest_run += 1  # so that a load which is still queued is skipped
        self._commands.put(None)
        self._thread.join(_LAST_WAIT)

    def _ask(self, command: Callable[[Player], None]) -> None:
        self._commands.put(lambda: None if self._player is None else command(self._player))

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
        self._drop_run()

    def _guarded(self, job: Callable[[], float | None]) -> float | None:
        try:
            return job()
        except (InputError, SimulationError) as error:
            message = str(error)
        except Exception as error:  # the window must hear of it, or it would wait for ever
            LOG.exception("The simulation failed")
            message = f"The run stopped on an unexpected error: {error!r}"
        self._drop_run()
        self._report(phase=Phase.FAILED, error=message, real_time_factor=None, complete=True, spec=None)
        return None

    def _report(self, **news: Any) -> None:
        self._status = replace(self._status, **news)

    def _drop_run(self) -> None:
        if self._player is not None:
            self._player.timeline.close()
        self._coming = self._player = None

    def _work(self) -> float | None:
        """Do the next small piece of work, and return how long to wait for a command before the one after."""
        if self._coming is not None:
            return self._start(*self._coming)
        if (player := self._player) is None:
            return None
        if self._frame_wanted:
            self._frame_wanted, player.frame_wanted = False, True
        player.limit, player.watched = self.limit, self._watched
        return player.work()

    def _load(self, scene: Scene, recording: RecordingFile | None, past: RunSpec | None, run: int) -> None:
        self._drop_run()
        if run != self._newest_run:
            return
        return_free_memory()
        self._status, self._scene, self._sought = Status(run), scene, 0.0
        scene, self._log = (scene, ()) if past is None else (past.scene, past.log)
        prepared, self._settling, self._loaded_at = (
            None if recording else prepare_scene(scene),
            None,
            time.perf_counter(),
        )
        self._coming = scene, recording, prepared
        if prepared is not None and not prepared.unpacked:
            self._report(frame=prepared.first_frame(), warnings=tuple(prepared.warnings))

    def _start(self, scene: Scene, recording: RecordingFile | None, prepared: Prepared | None) -> float | None:
        kinds = (
            [PACKING]
            if self._cache_folder is None
            else [scene.model.kind]
            if prepared is None
            else prepared.kernels_needed
        )
        for kind in kinds:
            if (share := COMPILER.progress(kind)) is not None:
                frame = (
                    prepared.first_frame()
                    if prepared is not None and self._status.frame is None
                    else self._status.frame
                )
                self._report(phase=Phase.COMPILING, compiled=share, frame=frame)
                return 0.1
        for kind in kinds:
            _load_kernels(kind)
        if isinstance(prepared, PreparedScene) and prepared.unpacked:
            return self._settle(prepared)
        self._coming = None
        if self._cache_folder is None:
            assert prepared is not None
            self._report(phase=Phase.READY, frame=prepared.first_frame(), warnings=tuple(prepared.warnings))
            return None
        from app.runner.player import Player
        from simcore.replay.run_spec import RunSpec

        run, spec = self._status.run, RunSpec(scene, self._log, recording)
        self._player = player = Player(
            spec,
            prepared,
            self._cache_folder,
            self._clock,
            lambda sample: self._samples.append((run, sample)),
            lambda **news: self._report(**news, seeks=self._seeks),
        )
        player.apply_scene(self._scene or scene)
        player.play(self._playing)
        player.seek(self._sought)
        return 0

    def _settle(self, prepared: PreparedScene) -> float:
        """A tight packing is slowed down to be watched. Other placing is shown only if it takes long."""
        from simcore.engine.setup.initial_packing import pack_bodies_stepwise

        self._settling, started = self._settling or pack_bodies_stepwise(prepared), time.perf_counter()
        group = next(self._settling, None)
        watched = group is not None and prepared.scene.groups[group].layout == "packed"
        if watched or (self._frame_wanted and started - self._loaded_at > _PATIENCE):
            self._frame_wanted = False
            self._report(phase=Phase.PLACING, frame=prepared.first_frame())
        return max(started + _PACKING_BEAT - time.perf_counter(), 0) if watched else 0

    def _apply_scene(self, scene: Scene) -> None:
        self._scene = scene
        if self._player is not None:
            self._player.apply_scene(scene)

    def _seek(self, moment: float, number: int) -> None:
        self._sought, self._seeks = moment, number
        if self._player is not None:
            self._player.seek(moment)
