"""A run with its past. Any earlier moment can be seen at once, had exactly in a little while, and gone on from."""

import math
import time as clock
from array import array
from bisect import bisect_right
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any

from simcore.engine.backends.backend import Run
from simcore.formats.interventions import ApplyForce, Intervention, StirFluid
from simcore.frame import Frame
from simcore.replay.checkpoints import Checkpoints
from simcore.replay.frame_cache_writer import FrameCacheWriter
from simcore.replay.recorded import RecordedRun
from simcore.replay.recordings import Recording
from simcore.scene.schema import Scene

Listener = Callable[[Any], None]
_NEAR = 1e-6  # s


class Timeline:
    """The `head` is the run as far as it has come. An earlier moment is had by a copy that follows the log."""

    def __init__(self, start: Callable[[Listener], Run], on_sample: Listener, cache_folder: Path) -> None:
        """`start` makes the run afresh, reporting to a listener. A recording needs no tape."""
        self._start, self._on_sample = start, on_sample
        self.head = start(on_sample)
        self.first_scene, self.log = self.head.scene, list[Intervention]()
        self._scout: Run | None = None
        self._scripted = 0
        """How much of the log the scout has been given."""
        self._exit_times, self._exited = array("d", [0]), array("q", [self.head.exited])
        self.is_recording = isinstance(self.head, RecordedRun)
        self.cache_writer = None if self.is_recording else FrameCacheWriter(self.head, cache_folder)
        self._checkpoints = Checkpoints(cache_folder)
        self._checkpoints.note(self.head, 0, 0)

    @property
    def recording(self) -> Recording | None:
        return (
            self.head.recording
            if isinstance(self.head, RecordedRun)
            else self.cache_writer.frame_cache
            if self.cache_writer
            else None
        )

    @property
    def end(self) -> float:
        """Of what can be seen without running on."""
        return self.head.scene.duration if self.is_recording else self.head.time

    def step(self) -> None:
        """Of the head."""
        started = clock.perf_counter()
        self.head.step()
        self._checkpoints.note(self.head, len(self.log), clock.perf_counter() - started)
        if self.head.exited != self._exited[-1]:
            self._exit_times.append(self.head.time)
            self._exited.append(self.head.exited)
        if self.cache_writer is not None:
            self.cache_writer.note(self.head)

    def step_at(self, time: float) -> int:
        """The one within which a time lies."""
        return math.ceil(time / self.head.time_step - _NEAR) if time < math.inf else 2**62

    def run_for(self, time: float) -> Run:
        """The one that is nearest to a time without being past it."""
        if (step := self.step_at(time)) >= self.head.steps:
            return self.head
        saved, scout = self._checkpoints.before(step), self._scout
        if scout is None or scout.steps > step or (saved is not None and saved.steps > scout.steps):
            scout = self._scout = self._start(_unheard) if saved is None else saved.resumed()
            scout.report_to(_unheard)
            scout.script = deque(self.log[0 if saved is None else saved.acts :])
        else:
            scout.script.extend(self.log[self._scripted :])
        self._scripted = len(self.log)
        return scout

    def advance(self, run: Run) -> None:
        """By a step, one that `run_for` gave."""
        self.step() if run is self.head else run.run(until=run.time + run.time_step / 2)

    def glimpse(self, time: float) -> Frame | None:
        """From what was recorded, if that reaches so far."""
        return self.recording.at(time) if self.recording is not None and time <= self.recording.end + 0.5 else None

    def scene_at(self, time: float) -> Scene:
        step = self.step_at(time)
        earlier = (act for at, act in reversed(self.log) if at < step and isinstance(act, Scene))
        return self.head.scene if step >= self.head.steps or self.is_recording else next(earlier, self.first_scene)

    def exited_at(self, time: float) -> int:
        return self._exited[max(bisect_right(self._exit_times, time + _NEAR) - 1, 0)]

    def intervene(self, act: Scene | ApplyForce | StirFluid) -> None:
        """At the head. Raises InputError, and then changes nothing."""
        self.head.undergo(act)
        self.log.append(Intervention(self.head.steps, act))

    def go_back(self, time: float) -> bool:
        """Make an earlier moment the head, and forget all that came after it. Returns whether there was any."""
        if (run := self.run_for(time)) is self.head:
            return False
        run.run(until=time - _NEAR)
        self.head, self._scout = run, None
        del self.log[len(self.log) - len(run.script) :]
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
