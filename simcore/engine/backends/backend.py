"""What `Simulation` asks of a backend: to step, to give frames, to apply commands and to report results."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from simcore.arrays import Doubles, Floats, Ints
from simcore.errors import InputError
from simcore.formats.measurements import Table
from simcore.frame import Frame
from simcore.models import MODELS
from simcore.scene.commands import Command
from simcore.scene.editing import fixed_changes
from simcore.scene.scene_diff import restart_reason
from simcore.scene.schema import Scene
from simcore.state import Stateful

EPSILON = 1e-9  # s

Listener = Callable[[Any], None]
Controller = Callable[[Frame], tuple[Any, Any]]
"""Turns a frame into everyone's own forces and torques."""


class UnsupportedCommandError(InputError):
    """A command that means nothing in this kind of run."""


class RunOptions(NamedTuple):
    """How a scene is run. See `Simulation` for their meaning."""

    threads: int | None = None
    on_sample: Listener | None = None
    controller: Controller | None = None


class PeopleState(NamedTuple):
    """Where everyone is and how they move. The arrays are copies, with a row to each person in no particular order."""

    ids: Ints
    """The same for a person throughout a run."""
    positions: Doubles
    """(n, 2), in metres, in the scene's coordinates."""
    velocities: Floats
    """(n, 2), in m/s."""
    groups: Ints
    """Counts through the scene's groups and then its sources."""


class Backend(Stateful, ABC):
    """One way of running a scene. The defaults here are those of a run without people."""

    def __init__(self, scene: Scene, options: RunOptions) -> None:
        if options.threads is not None and options.threads < 1:
            raise InputError(f"threads: {options.threads} is not allowed; give a whole number from 1 up")
        self.declaration = MODELS[scene.model.kind]
        if options.controller is not None and not self.declaration.mechanical:
            raise InputError(f"decide: the {self.declaration.title} model has no decision layer to replace")
        self.scene, self.steps = scene, 0
        self.threads, self.on_sample, self.controller = options
        self.failure: str | None = None
        """Why the run cannot go on."""
        self.inspected_id: int | None = None

    @property
    @abstractmethod
    def time_step(self) -> float:
        """The seconds that one step covers."""

    @property
    def time(self) -> float:
        return round(self.steps * self.time_step, 9)

    @property
    def created(self) -> int:
        return 0

    @property
    def remaining(self) -> int:
        return 0

    @property
    def exited(self) -> int:
        return self.created - self.remaining

    @property
    def finished(self) -> bool:
        """Whether the time is up, or the run has failed."""
        return bool(self.failure) or self.time >= self.scene.duration - EPSILON

    @property
    def warnings(self) -> list[str]:
        return []

    @abstractmethod
    def step(self) -> None:
        """Advance by one step. If the model blows up, keep the last good state and raise SimulationError."""

    @abstractmethod
    def frame(self, at: float | None = None) -> Frame:
        """Return the frame of now, or of a time within the last step."""

    def frame_in_view(self, at: float | None = None) -> Frame:
        """Return a frame that may leave out what the scene's view does not show."""
        return self.frame(at)

    def people(self) -> PeopleState:
        """Return everyone's position and velocity, more cheaply than a frame."""
        nobody = np.zeros(0, np.int32)
        return PeopleState(nobody, np.zeros((0, 2)), np.zeros((0, 2), np.float32), nobody)

    def loads(self) -> tuple[Ints, Floats]:
        """Return everyone's id, and the channel that says how hard they are pressed."""
        return np.zeros(0, np.int32), np.zeros(0, np.float32)

    def heading_for(self, ids: Ints) -> list[tuple[str, ...]]:
        """Return the names of the stages that each of some people means to pass next."""
        return [()] * len(ids)

    @abstractmethod
    def results(self) -> dict[str, Any]:
        """Return this backend's keys of summary.json."""

    @abstractmethod
    def tables(self) -> dict[str, Table]:
        """Return what has been measured so far, by the name of its CSV file."""

    def show_as(self, scene: Scene) -> None:
        """Take a scene that differs in nothing that acts on the run."""
        self.scene = scene

    def apply(self, command: Command) -> None:
        """Carry out a command, or raise InputError and change nothing."""
        if not isinstance(command, Scene):
            raise UnsupportedCommandError(
                f"the {self.declaration.title} model cannot carry out {type(command).__name__}"
            )
        if not fixed_changes(self.scene, command):
            self._set_parameters(command)
        elif reason := restart_reason(self.scene, command):
            raise InputError(f"{reason} cannot change during a run; start a new one")
        else:
            self._apply_edit(command)

    def _set_parameters(self, scene: Scene) -> None:
        """Go on in a scene that differs in live parameters alone."""
        raise UnsupportedCommandError("this run cannot be changed")

    def _apply_edit(self, scene: Scene) -> None:
        """Go on in a scene with other walls, elements or people."""
        raise UnsupportedCommandError("this run cannot be changed")

    def _fraction_back(self, at: float | None) -> float:
        """How far a time lies before the end of the last step, as a fraction of that step."""
        back = 0.0 if at is None else (self.time - at) / self.time_step
        if not -1e-6 <= back <= 1 + 1e-6:
            raise InputError(f"at: {at} s is not within the last step, which ended at {self.time} s")
        return back
