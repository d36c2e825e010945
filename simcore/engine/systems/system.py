"""What a system is: one feature of a run of agents, with hooks that the backend calls in each step."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, TypeVar

from simcore.arrays import Flags, Floats, Ints, Rows
from simcore.engine.atlas.locating import Places
from simcore.engine.backends.backend import Backend
from simcore.engine.geometry import SceneGeometry
from simcore.engine.setup.population import AgentBatch
from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.engine.systems.steering import Steering
from simcore.formats.measurements import Table
from simcore.frame import find_rows
from simcore.models.declaration import Channel
from simcore.models.model import Mechanical, Model
from simcore.people.bodies import Bodies, BodyTable
from simcore.people.crowd import ColumnTable
from simcore.scene.commands import Command
from simcore.scene.schema import Scene
from simcore.state import Stateful

TICK = 0.1  # s between two rounds of steering, and between two samples

Found = TypeVar("Found", bound="System")


class SceneEdit(NamedTuple):
    """How the scene was edited during a run. The run already has the new scene and geometry."""

    old_scene: Scene
    old_geometry: SceneGeometry
    group_numbers: list[int | None]
    """The new number of each old group and source, or None if it was deleted."""
    old_groups: Ints
    """The old number of each person's group, in the order of the crowd."""


class AgentRun(Backend):
    """What systems see of the run that they are part of, and what they can ask it to do."""

    STATE = ("crowd", "body_table", "model", "systems")

    prepared: PreparedScene
    geometry: SceneGeometry
    crowd: ColumnTable
    """Everyone who is in the scene. Their order changes in every step; `people.id` does not."""
    body_table: BodyTable | None
    """Everyone's real shape, if the run has shapes."""
    model: Model[Any]
    systems: list[System]
    mean_speeds: Floats
    """Of each group and source, in m/s."""
    follows_route: Flags
    """Whether the people of each group and source try to get anywhere."""
    detected_at: float | None = None
    """When a detector went off, in seconds; infinite while it has not, and None without one."""

    @property
    def tick(self) -> int | None:
        """The number of ticks so far, or None between two."""
        tick, rest = divmod(self.steps, max(1, round(TICK / self.time_step)))
        return None if rest else tick

    @property
    def alarm(self) -> float | None:
        """The time of the alarm in seconds; infinite while only a detector could sound it, and None if nothing will."""
        return min((time for time in (self.scene.alarm, self.detected_at) if time is not None), default=None)

    @property
    def mechanics(self) -> Mechanical[Any] | None:
        """The model, if it has contact mechanics."""
        return self.model if isinstance(self.model, Mechanical) else None

    @property
    def rigid_bodies(self) -> Bodies | None:
        """The table of shapes, if the model lets them collide."""
        return self.body_table.bodies if self.mechanics and self.body_table else None

    def system(self, kind: type[Found]) -> Found:
        """Return the run's system of some class."""
        return next(each for each in self.systems if isinstance(each, kind))

    def shown_ids(self) -> Ints:
        """Return the ids by which frames and commands know people, in the order of the crowd."""
        return self.prepared.shown_ids(self.crowd.people.id)

    def find_people(self, ids: Sequence[int]) -> Rows:
        """Return the rows of those among some shown ids who are in the scene, each once."""
        rows = find_rows(self.shown_ids(), sorted(set(ids)))
        return rows[rows >= 0].astype(int)

    @abstractmethod
    def locate(self) -> Places:
        """Return where everyone in a building really is, as frames show them."""

    @abstractmethod
    def add_people(self, batch: AgentBatch, index_in_group: Ints | int = 0) -> int:
        """Append people to the crowd and return the row of the first. Call `set_off` once they are in place."""

    @abstractmethod
    def set_off(self, first: int) -> None:
        """Steer the people from some row on for the first time. Those who stand in their exit leave."""

    @abstractmethod
    def remove_people(self, rows: Rows, exits: Sequence[str]) -> None:
        """Take people out of the crowd, and count each at the exit of that name."""

    @abstractmethod
    def steer(self, first: int = 0) -> None:
        """Work out anew where the people from some row on want to go."""

    @abstractmethod
    def request_steering(self) -> None:
        """Have everyone steered anew before they next move, even between two ticks."""

    @abstractmethod
    def note_displacement(self) -> None:
        """Say that `on_tick` has put people somewhere else, so that the model finds their new neighbours."""


class System(Stateful):
    """Overrides the hooks that it needs, and lives as long as the run. Hooks are called in the order of the table.

    It names in `STATE` the arrays and containers that it changes, so that checkpoints hold them.
    """

    STATE: tuple[str, ...] = ("run",)

    columns: ClassVar[tuple[type[tuple[Any, ...]], ...]] = ()
    """Named tuples of `Floats` and `Ints`, whose fields become columns of the crowd. They start at zero."""
    channels: ClassVar[tuple[Channel, ...]] = ()
    """Those of its columns that frames and recordings show."""

    def __init__(self, run: AgentRun) -> None:
        """The run has its scene and its geometry, but as yet no model and no people."""
        self.run = run

    # The hooks of a step, in their order.

    def start_step(self) -> None:
        """Is called before anything else."""

    def steer(self, steering: Steering) -> None:
        """Say where people want to go. Is called ten times a second, for newcomers, and on request."""

    def on_tick(self, tick: int) -> None:
        """Is called ten times a second, after steering, with the number of such ticks so far."""

    def before_move(self) -> None:
        """Is called just before the model moves everyone."""

    def after_move(self) -> None:
        """Is called when the model has moved everyone and the clock has advanced. People may be added and removed."""

    def end_step(self, tick: int | None) -> None:
        """Is called when the model's channels are up to date, also at time zero. `tick` is None between ticks."""

    # Other events.

    def start_run(self) -> None:
        """Is called once, when the first people are in place."""

    def people_entered(self, first: int) -> None:
        """The people from some row on are new."""

    def people_set_off(self, first: int) -> None:
        """The people from some row on have been steered for the first time, or for the first time since an edit."""

    def people_leaving(self, rows: Rows, exits: Sequence[str]) -> None:
        """Some people are about to be taken out of the crowd."""

    def parameters_changed(self) -> None:
        """The scene's live parameters may be new. Is also called at the start and after an edit."""

    def doors_changed(self) -> None:
        """Doors, stairs or lifts have opened, closed or become one-way, and the run's geometry has the new walls."""

    def alarm_changed(self) -> None:
        """A detector has sounded the alarm."""

    def geometry_changed(self, edit: SceneEdit) -> None:
        """The scene has been edited. Renew what was worked out from it, and keep what the run has learned."""

    def apply(self, command: Command) -> bool:
        """Carry out a command if it is this system's, and return whether it was."""
        return False

    # What it reports.

    @property
    def expects_people(self) -> bool:
        """Whether it will add people later, so that an empty scene is not the end of the run."""
        return False

    @property
    def settled(self) -> int:
        """How many people it keeps where they are, as in a refuge. The run ends when only those are left."""
        return 0

    def correct_places(self, places: Places, velocities: Floats, time: float) -> None:
        """Change where a frame of a building shows people, and their velocities, where the crowd's are not all."""

    def frame_parts(self) -> dict[str, Any]:
        """Return its attributes of a `Frame`."""
        return {}

    def sample_parts(self) -> dict[str, Any]:
        """Return its attributes of a `Sample`."""
        return {}

    def results(self) -> dict[str, Any]:
        """Return its keys of summary.json."""
        return {}

    def conclusions(self, results: Mapping[str, Any]) -> dict[str, Any]:
        """Return further keys of summary.json, which follow from the `results` of all systems."""
        return {}

    def tables(self) -> dict[str, Table]:
        """Return its tables, by the name of their CSV file."""
        return {}

    def people_columns(self, ids: Ints) -> Table:
        """Return its columns of people.csv, for some people who may have left. These ids are those of `people.id`."""
        return {}

    def warnings(self) -> list[str]:
        """Return what the user should know, as sentences."""
        return []
