"""A run with its past. Any earlier moment can be seen at once, had exactly in a little while, and gone on from."""

import math
import time as clock
from array import array
from bisect import bisect_right
from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from simcore.engine.simulation import Simulation
from simcore.frame import Frame
from simcore.replay.checkpoints import Checkpoints
from simcore.replay.frame_cache_writer import FrameCacheWriter
from simcore.replay.recorded import RecordedRun
from simcore.replay.recordings import Recording
from simcore.scene.commands import ApplyForce, Command, Intervention, StirFluid
from simcore.scene.schema import Scene

Listener = Callable[[Any], None]
_NEAR = 1e-6  # s


class Timeline:
    """The `head` is the run as far as it has come. An earlier moment is had by a copy that follows the log."""

    def __init__(self, start: Callable[[Listener], Simulation], on_sample: Listener, cache_folder: Path) -> None:
        """`start` makes the run afresh, reporting to a listener. A recording needs no frame cache."""
        self._start, self._on_sample = start, on_sample
        self.head = start(on_sample)
        self._replay: Simulation | None = None
        self._exit_times, self._exited = array("d", [0]), array("q", [self.head.exited])
        self.is_recording = isinstance(self.head.backend, RecordedRun)
        self.cache_writer = None if self.is_recording else FrameCacheWriter(self.head, cache_folder)
        self._checkpoints = Checkpoints(cache_folder)
        self._checkpoints.note(self.head, 0)

    @property
    def first_scene(self) -> Scene:
        return self.head.first_scene

    @property
    def log(self) -> Sequence[Intervention]:
        return self.head.log

    @property
    def recording(self) -> Recording | None:
        """What is played, or else the frames that have been cached."""
        if isinstance(self.head.backend, RecordedRun):
            return self.head.backend.recording
        return self.cache_writer.frame_cache if self.cache_writer else None

    @property
    def end(self) -> float:
        """The latest time in seconds that can be shown without simulating further."""
        return self.head.scene.duration if self.is_recording else self.head.time

    def step(self) -> None:
        """Advance the head of the run by one step."""
        started = clock.perf_counter()
        self.head.step()
        self._checkpoints.note(self.head, clock.perf_counter() - started)
        if self.head.exited != self._exited[-1]:
            self._exit_times.append(self.head.time)
            self._exited.append(self.head.exited)
        if self.cache_writer is not None:
            self.cache_writer.note(self.head)

    def step_at(self, time: float) -> int:
        """Return the one within which a time lies."""
        return math.ceil(time / self.head.time_step - _NEAR) if time < math.inf else 2**62

    def run_for(self, time: float) -> Simulation:
        """Return the one that is nearest to a time without being past it."""
        if (step := self.step_at(time)) >= self.head.steps:
            return self.head
        saved, replay = self._checkpoints.before(step), self._replay
        if replay is None or replay.steps > step or (saved is not None and saved.steps > replay.steps):
            replay = self._replay = self._start(_unheard) if saved is None else saved.snapshot.restore()
            replay.report_to(_unheard)
        replay.script = deque(self.log[len(replay.log) :])
        return replay

    def advance(self, run: Simulation) -> None:
        """Advance a run that `run_for` gave by one step."""
        self.step() if run is self.head else run.run(until=run.time + run.time_step / 2)

    def glimpse(self, time: float) -> Frame | None:
        """Return a recorded frame for a time, or None if the recording does not reach so far."""
        return self.recording.at(time) if self.recording is not None and time <= self.recording.end + 0.5 else None

    def scene_at(self, time: float) -> Scene:
        step = self.step_at(time)
        earlier = (act for at, act in reversed(self.log) if at < step and isinstance(act, Scene))
        return self.head.scene if step >= self.head.steps or self.is_recording else next(earlier, self.first_scene)

    def exited_at(self, time: float) -> int:
        return self._exited[max(bisect_right(self._exit_times, time + _NEAR) - 1, 0)]

    def intervene(self, command: Command) -> None:
        """Apply a command at the head of the run. If it raises InputError, nothing has changed."""
        self.head.apply_or_warn(command)

    def go_back(self, time: float) -> bool:
        """Make an earlier moment the head, and forget all that came after it. Returns whether there was any."""
        if (run := self.run_for(time)) is self.head:
            return False
        run.run(until=time - _NEAR)
        self.head, self._replay = run, None
        run.script.clear()
        run.report_to(self._on_sample)
        self._checkpoints.cut(run.steps - 1)
        kept = bisect_right(self._exit_times, run.time)
        del self._exit_times[kept:], self._exited[kept:]
        if self.cache_writer is not None and self.cache_writer.frame_cache is not None:
            self.cache_writer.frame_cache.cut(run.time)
        for kind in (ApplyForce, StirFluid):  # whatever was held then is not held now
            if next((act for _, act in reversed(self.log) if isinstance(act, kind)), kind()) != kind():
                self.intervene(kind())
        return True

    def close(self) -> None:
        self._checkpoints.cut(-1)
        if self.cache_writer is not None:
            self.cache_writer.close()


def _unheard(sample: object) -> None:
    pass
