"""Forces that no model decides: those of the scene's tables, of a push by hand, and of the user's own function."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Doubles, Flags, Ints
from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.errors import InputError
from simcore.frame import find_rows
from simcore.measure.density import within
from simcore.people.crowd import ColumnTable, ExternalForce
from simcore.scene.elements import Force
from simcore.scene.schema import Scene

_WITHIN_STEP = (np.arange(8) + 0.5) / 8  # where a table is read, so that a spike shorter than a step still counts
_STRONGEST = 1e6  # N


class OutsideForces:
    def __init__(self, prepared: PreparedScene) -> None:
        self._prepared = prepared
        self._tables = [np.array(force.table).T for force in prepared.scene.forces]
        self._chosen: dict[int, Ints] = {}
        self._held: tuple[Ints, Doubles] | None = None
        self.acting = False

    def take_over(self, before: "OutsideForces") -> None:
        self._held, self.acting = before._held, before.acting
        if self._prepared.scene.forces == before._prepared.scene.forces:
            self._chosen = before._chosen

    def hold(self, ids: ArrayLike, force: ArrayLike) -> None:
        force = np.asarray(force, float)
        if force.shape not in ((2,), (np.size(ids), 2)) or not (np.abs(force) <= _STRONGEST).all():
            raise InputError(f"force: give x and y for all, or a row for each id, within ±{_STRONGEST:.0f} N")
        self._held = (np.array(ids, np.int32).ravel(), force) if np.size(ids) and force.any() else None

    def apply(self, scene: Scene, time: float, dt: float, crowd: ColumnTable, masses: Callable[[], Doubles]) -> None:
        """Fill in the crowd's `ExternalForce` for the step that begins now."""
        due = [
            (number, force)
            for number, force in enumerate(scene.forces)
            if force.table[0][0] - dt < time - force.delay < force.table[-1][0]
        ]
        if not (due or self._held or self.acting):
            return
        ids, total = self._prepared.shown_ids(crowd.people.id), np.zeros((crowd.count, 2))
        for number, force in due:
            times, *parts = self._tables[number]
            value = [np.interp(time - force.delay + dt * _WITHIN_STEP, times, part, 0, 0).mean() for part in parts]
            weights = self._acts_on(number, force, ids, crowd) * (masses() if force.per_mass else 1.0)
            total += np.outer(weights, value) * force.scale
        if self._held is not None:
            rows = find_rows(self._held[0], ids)
            total[rows >= 0] += np.broadcast_to(self._held[1], (len(self._held[0]), 2))[rows[rows >= 0]]
        if not crowd.has(ExternalForce):
            crowd.add_columns(ExternalForce)
        x, y = crowd.columns(ExternalForce)
        x[:], y[:] = total.T
        self.acting = bool(due or self._held)

    def _acts_on(self, number: int, force: Force, ids: Ints, crowd: ColumnTable) -> Flags:
        people = crowd.people
        if force.group is not None:
            return np.array([group.name == force.group for group in self._prepared.scene.all_groups])[people.group]
        if number not in self._chosen:
            area = None if force.shape is None else self._prepared.floor.local(force.shape)
            chosen = force.ids if area is None else ids[within(area=area, x=people.x, y=people.y)]
            self._chosen[number] = np.array(chosen, np.int32)
        return np.isin(ids, self._chosen[number])


def as_propulsion(decision: Any, count: int) -> Doubles:
    """What a user's decision function returned, checked: (n, 3)."""
    try:
        forces, torques = decision
        columns = np.broadcast_to(forces, (count, 2)), np.broadcast_to(torques, count)
        propulsion = np.column_stack(columns).astype(float)
    except (TypeError, ValueError):
        raise InputError(
            f"decide: it must return forces of shape ({count}, 2) and torques of shape ({count},)"
        ) from None
    if not (np.abs(propulsion) < 1e9).all():
        raise InputError("decide: it returned a force or torque that is not a finite number under 1e9")
    return propulsion
