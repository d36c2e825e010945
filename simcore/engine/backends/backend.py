"""What the run of a crowd and that of a fluid have in common."""

from collections import deque
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Floats, Ints
from simcore.errors import InputError
from simcore.formats.interventions import ApplyForce, Intervention, StirFluid
from simcore.frame import Frame
from simcore.scene.editing import edit_scene, fixed_changes
from simcore.scene.scene_diff import restart_reason
from simcore.scene.schema import Scene

EPSILON = 1e-9  # s


def velocities_at(vx: Floats, vy: Floats, rows: Ints) -> Floats:
    """NaN for a row of -1."""
    found = np.full((len(rows), 2), np.nan, np.float32)
    found[rows >= 0] = np.column_stack([vx[rows[rows >= 0]], vy[rows[rows >= 0]]])
    return found


class Run:
    def __init__(self, scene: Scene, threads: int | None) -> None:
        if threads is not None and threads < 1:
            raise InputError(f"threads: {threads} is not allowed; give a whole number from 1 up")
        self._scene, self._threads, self._steps = scene, threads, 0
        self._failure: str | None = None
        self._on_sample: Callable[[Any], None] | None = None
        self.script: deque[Intervention] = deque()
        """What `run` is still to do to it, each at its step."""
        self.watched: int | None = None
        """The id of the person whose foresight frames hold."""

    @property
    def scene(self) -> Scene:
        """The scene, with the changes made since the start."""
        return self._scene

    @property
    def time_step(self) -> float:
        raise NotImplementedError

    @property
    def time(self) -> float:
        """Simulated seconds."""
        return round(self._steps * self.time_step, 9)

    @property
    def steps(self) -> int:
        return self._steps

    @property
    def created(self) -> int:
        return 0

    @property
    def exited(self) -> int:
        return 0

    @property
    def remaining(self) -> int:
        return 0

    @property
    def finished(self) -> bool:
        """Whether the time is up, or the run has failed."""
        return bool(self._failure) or self.time >= self._scene.duration - EPSILON

    @property
    def warnings(self) -> list[str]:
        """What the user should know about this run so far."""
        raise NotImplementedError

    def step(self) -> None:
        """Advance by `time_step`. If the model blows up, keeps the last good frame and raises SimulationError."""
        raise NotImplementedError

    def run(self, until: float | None = None) -> None:
        """Step until the run is finished or, if that is sooner, until a time."""
        while until is None or self.time < until - EPSILON:
            while self.script and self.script[0].step <= self._steps:
                self.undergo(self.script.popleft().act)
            if self.finished:
                return
            self.step()

    def frames(self, fps: float = 10) -> Iterator[Frame]:
        """Run to the end, yielding a frame at each multiple of 1 / fps from now on."""
        if not 0 < fps < np.inf:
            raise InputError(f"fps: {fps} is not allowed; give a number above 0")
        number = int(np.ceil(self.time * fps - EPSILON))
        while True:
            self.run(until=number / fps)
            if self.time < number / fps - EPSILON:
                return
            yield self.frame(at=number / fps)
            number += 1

    def frame(self, at: float | None = None) -> Frame:
        """A snapshot of now, or of a time within the last step."""
        raise NotImplementedError

    def frame_in_view(self, at: float | None = None) -> Frame:
        """The same, with no more than the scene's view shows."""
        return self.frame(at)

    def strain(self) -> tuple[Ints, Floats]:
        """Everyone's id, and how hard they are pressed by the model's measure. Much cheaper than a frame."""
        return np.zeros(0, np.int32), np.zeros(0, np.float32)

    def velocities_of(self, ids: ArrayLike) -> Floats:
        """(n, 2), NaN for those who are not here."""
        return np.full((np.size(ids), 2), np.nan, np.float32)

    def push(self, ids: ArrayLike, force: ArrayLike) -> None:
        """Hold a force on some people until the next call: x and y in newtons, for all or each. No ids let go."""

    def touch(self, place: tuple[float, float] | None, radius: float = 0.0, *, stirs: bool = True) -> None:
        """Hold a hand in a fluid until the next call: it stirs, or else adds smoke or water. None takes it out."""

    def undergo(self, act: Scene | ApplyForce | StirFluid) -> None:
        """Whichever of the other methods an intervention calls for."""
        if isinstance(act, ApplyForce):
            self.push(act.ids, act.force)
        elif isinstance(act, StirFluid):
            self.touch(act.place, act.radius, stirs=act.stirs)
        else:
            (self.remodel if fixed_changes(self._scene, act) else self.adopt)(act)

    def show_as(self, scene: Scene) -> None:
        """Take a scene that differs in nothing that acts on the run."""
        self._scene = scene

    def report_to(self, on_sample: Callable[[Any], None]) -> None:
        self._on_sample = on_sample

    def change(self, changes: Mapping[str, Any]) -> None:
        """Change live parameters, by the paths that `edit_scene` takes. Raises InputError for others."""
        self.adopt(edit_scene(self._scene, changes))

    def adopt(self, scene: Scene) -> None:
        """Go on with a scene that differs from this one in live parameters alone."""
        if fixed := fixed_changes(self._scene, scene):
            raise InputError(f"{fixed[0]} cannot change during a run; start a new one")
        self._tune(scene)

    def remodel(self, scene: Scene) -> None:
        """Go on in an edited scene. Raises InputError, and then changes nothing, for what only a new run can show."""
        raise NotImplementedError

    def summary(self) -> dict[str, Any]:
        """The results so far, under the keys of a run's summary.json."""
        people = {"created": self.created, "exited": self.exited, "remaining": self.remaining}
        results = {"simulated_seconds": self.time, "steps": self._steps, "people": people, "evacuation_time": None}
        return results | self._results() | {"warnings": self.warnings}

    def measurements(self) -> dict[str, dict[str, list[Any]]]:
        """The tables of a run's CSV files so far: a name to each, and in it a name to each column."""
        raise NotImplementedError

    def _refuse_restart(self, scene: Scene) -> None:
        """Raises InputError for an edit that only a new run can show."""
        if reason := restart_reason(self._scene, scene):
            raise InputError(f"{reason} cannot change during a run; start a new one")

    def _tune(self, scene: Scene) -> None:
        raise NotImplementedError

    def _results(self) -> dict[str, Any]:
        raise NotImplementedError

    def _steps_back(self, at: float | None) -> float:
        """How far a time lies within the last step."""
        back = 0.0 if at is None else (self.time - at) / self.time_step
        if not -1e-6 <= back <= 1 + 1e-6:
            raise InputError(f"at: {at} s is not within the last step, which ended at {self.time} s")
        return back
