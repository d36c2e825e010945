"""The methods by which a script changes a run. Each checks its arguments and sends one command."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Ints
from simcore.dyes import UNDYED
from simcore.engine.backends.backend import PeopleState
from simcore.errors import InputError, suggestion
from simcore.parameters import Settings, quoted
from simcore.scene.checking import checked
from simcore.scene.commands import AddPeople, ApplyForce, Command, Hold, RemovePeople, SetRoute, SetSpeed, StirFluid
from simcore.scene.editing import edit_scene, fixed_changes
from simcore.scene.elements import GROUND
from simcore.scene.schema import SWITCHED_LISTS, Scene

Kind = TypeVar("Kind", bound=Settings)

_STRONGEST = 1e6  # N


def _plain(values: Any) -> Any:
    return values.tolist() if isinstance(values, np.ndarray | np.generic) else values


def _command(kind: type[Kind], ids: ArrayLike, **keys: Any) -> Kind:
    listed = np.ravel(list(ids) if isinstance(ids, set | frozenset) else ids)
    if listed.dtype == bool:
        raise InputError("ids: these are True and False; give the ids that they select, as in people.ids[chosen]")
    return checked(kind, {"ids": listed.tolist(), **{key: _plain(value) for key, value in keys.items()}})


class Scripting(ABC):
    """The part of `Simulation` that builds commands. Ids of people who have left are passed over."""

    @property
    @abstractmethod
    def scene(self) -> Scene: ...

    @abstractmethod
    def people(self) -> PeopleState: ...

    @abstractmethod
    def apply(self, command: Command) -> None: ...

    @abstractmethod
    def apply_or_warn(self, command: Command) -> None: ...

    def add_people(self, positions: ArrayLike, group: int | str = 0) -> Ints:
        """Add people, and return their ids in the order of the positions.

        Args:
            positions: (n, 2), in metres. Real bodies are moved apart until they fit.
            group: The name or the number of the group or source whose level, route, speeds and bodies they get.
        """
        try:
            points = np.asarray(positions, float)
        except (TypeError, ValueError):
            raise InputError("positions: give rows of x and y, in metres") from None
        rows = points.reshape(-1, 2) if points.shape in ((2,), (0,)) else points
        before = self.people().ids
        self.apply(checked(AddPeople, {"positions": rows.tolist(), "group": _plain(group)}))
        return np.setdiff1d(self.people().ids, before)

    def remove_people(self, ids: ArrayLike, exit: str = "removed") -> None:
        """Take people out of the scene at once.

        Args:
            ids: Whom.
            exit: The name of the exit under which they are counted, such as "train".
        """
        self.apply(_command(RemovePeople, ids, exit=exit))

    def set_route(self, ids: ArrayLike, route: str | Sequence[str] | None) -> None:
        """Give people a route of their own.

        Args:
            ids: Whom.
            route: Names, as in a group's route: waypoints and inner doors to pass in order, and the exits to choose
                from. With no exit among them, any will do. None sends them back to their group's route.
        """
        self.apply(_command(SetRoute, ids, route=[route] if isinstance(route, str) else route))

    def set_target(self, ids: ArrayLike, target: str | ArrayLike, level: str = GROUND) -> None:
        """Send people to one place.

        Args:
            ids: Whom.
            target: x and y in metres, where they then stay; or a name, as for `set_route`.
            level: The level on which x and y lie.
        """
        if isinstance(target, str):
            self.set_route(ids, target)
        else:
            self.apply(_command(SetRoute, ids, goal=np.asarray(target), level=level))

    def set_speed(self, ids: ArrayLike, speed: float | None) -> None:
        """Set the desired speed of some people.

        Args:
            ids: Whose.
            speed: In m/s, up to 5. None gives them back their own. A model's own top speed still applies.
        """
        self.apply(_command(SetSpeed, ids, speed=speed))

    def hold(self, ids: ArrayLike) -> None:
        """Make people stand still until they are released. Others can still push them.

        Args:
            ids: Whom.
        """
        self.apply(_command(Hold, ids))

    def release(self, ids: ArrayLike) -> None:
        """Let people who are held go on.

        Args:
            ids: Whom.
        """
        self.apply(_command(Hold, ids, held=False))

    def open_door(self, name: str) -> None:
        """Open a door, a stair or a lift, whatever its schedule says.

        Args:
            name: Its name.
        """
        self._set_door(name, "open")

    def close_door(self, name: str) -> None:
        """Close a door, a stair or a lift. People take another route if there is one, and otherwise wait.

        Args:
            name: Its name.
        """
        self._set_door(name, "closed")

    def push(self, ids: ArrayLike, force: ArrayLike) -> None:
        """Hold a force on some people until the next call.

        Args:
            ids: On whom. With none, the force ends.
            force: x and y in newtons, for all of them or as a row for each.
        """
        whom, newtons = np.array(ids, np.int32).ravel(), np.asarray(force, float)
        if newtons.shape not in ((2,), (len(whom), 2)) or not (np.abs(newtons) <= _STRONGEST).all():
            raise InputError(f"force: give x and y for all, or a row for each id, within ±{_STRONGEST:.0f} N")
        if newtons.ndim == 2:
            newtons = newtons[whom >= 0]
        whom = whom[whom >= 0]
        self.apply_or_warn(_command(ApplyForce, whom, force=newtons) if len(whom) and newtons.any() else ApplyForce())

    def stir(
        self, place: tuple[float, float] | None, radius: float = 0.0, *, stirs: bool = True, dye: str = UNDYED
    ) -> None:
        """Hold a hand in a fluid until the next call.

        Args:
            place: x and y in metres, towards which the hand moves. None takes it out.
            radius: Of the hand, in metres.
            stirs: If False, smoke or water is added there instead.
            dye: The colour of what is added: red, yellow, green, blue or violet. Water that is there takes it too.
        """
        self.apply_or_warn(checked(StirFluid, {"place": _plain(place), "radius": radius, "stirs": stirs, "dye": dye}))

    def set_parameters(self, changes: Mapping[str, Any]) -> None:
        """Change live parameters. Raises InputError for any other.

        Args:
            changes: New values by their paths, as for `edit_scene`.
        """
        self.adopt(edit_scene(self.scene, changes))

    def apply_scene(self, scene: Scene) -> None:
        """Go on in an edited scene, as the editor does.

        Raises InputError, and then changes nothing, if only a new run can show the edit.

        Args:
            scene: It may have other walls, doors, routes and groups. People are moved aside by new walls. New groups
                come in at once, and the people of deleted ones no longer count as created.
        """
        self.apply(scene)

    def adopt(self, scene: Scene) -> None:
        """Go on in a scene that differs from this one in live parameters alone."""
        if fixed := fixed_changes(self.scene, scene):
            raise InputError(f"{fixed[0]} cannot change during a run; start a new one")
        self.apply(scene)

    def _set_door(self, name: str, state: str) -> None:
        found = [(ref, each) for ref, each in self.scene.elements(SWITCHED_LISTS) if each.name == name]
        if not found:
            names = [each.name for _, each in self.scene.elements(SWITCHED_LISTS)]
            raise InputError(f"no door is called {quoted(name)}; {suggestion(str(name), names)}")
        (key, number), element = found[0]
        if vars(element)["state"] != state:
            self.apply(edit_scene(self.scene, {f"{key}.{number}.state": state}))

    # Earlier names, which keep working.
    touch, change, remodel = stir, set_parameters, apply_scene
