"""What the engine does with a mechanical model's contacts: it restores them at the start, and keeps their peaks."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.frame import Contacts
from simcore.measure.loads import WallStretches
from simcore.scene.bodies import Spring

_LONG = 1.0  # s: the memory of the running means


def with_slips(contacts: Contacts, springs: Sequence[Spring]) -> Contacts:
    """Each spring's slip as a stretch of its contact. Of several walls, it is the one that the slip lies along."""
    tangents = contacts.normals[:, ::-1] * np.array([-1, 1])
    stretches, rows = np.zeros(len(tangents), np.float32), defaultdict(list)
    for row, ((a, b), (disk, part)) in enumerate(zip(contacts.ids.tolist(), contacts.disks.tolist(), strict=True)):
        rows[a, disk, b, part].append((row, 1))
        rows[b, part, a, disk].append((row, -1))
    for spring in springs:
        partner = (-1, -1) if spring.other is None else (spring.other, spring.part)
        found = [
            (sign * float(tangents[row] @ spring.slip), row) for row, sign in rows[spring.id, spring.disk, *partner]
        ]
        if found:
            stretch, row = max(found, key=lambda each: abs(each[0]))
            stretches[row] = stretch
    return contacts._replace(stretches=stretches)


class ContactStatistics:
    """A collision is over in 0.01 s, and can be far harder than what anyone bears for long. Both are kept."""

    def __init__(self, prepared: PreparedScene, before: "ContactStatistics | None" = None) -> None:
        self._names = [*(solid.name for solid in prepared.solids), "walkable"]
        self._stretches = WallStretches(prepared.floor)
        self._loads, self._peak_loads = np.zeros((2, len(self._stretches.owners)))
        self._borne = np.zeros(0)
        self._peak = self._peak_borne = 0.0
        self._earlier_loads: dict[str, float] = {}
        if before is not None:
            self._borne, self._peak, self._peak_borne = before._borne, before._peak, before._peak_borne
            self._earlier_loads = before.summary()["wall_loads"]

    def note_compression(self, serials: Ints, compression: Floats, dt: float) -> None:
        if len(serials):
            if serials.max() >= len(self._borne):
                self._borne = np.pad(self._borne, (0, 2 * serials.max() + 1 - len(self._borne)))
            borne = self._borne[serials] = self._borne[serials] * (1 - dt / _LONG) + compression * (dt / _LONG)
            self._peak, self._peak_borne = max(self._peak, float(compression.max())), max(self._peak_borne, borne.max())

    def note_contacts(self, contacts: Contacts, dt: float) -> None:
        self._loads += (self._stretches.loads(contacts=contacts) - self._loads) * dt / _LONG
        self._peak_loads = np.maximum(self._peak_loads, self._loads)

    def summary(self) -> dict[str, Any]:
        loads = dict(self._earlier_loads)
        for stretch in np.flatnonzero(self._peak_loads):
            name = self._names[self._stretches.owners[stretch]]
            loads[name] = max(loads.get(name, 0.0), float(self._peak_loads[stretch]))
        return {"compression": {"peak": self._peak, "sustained": float(self._peak_borne)}, "wall_loads": loads}
