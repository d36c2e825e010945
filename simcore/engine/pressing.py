"""What the engine does with a mechanical model's contacts: it restores them at the start, and keeps their peaks."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from simcore.arrays import Floats
from simcore.engine.site import Site
from simcore.frame import Contacts
from simcore.measure.loads import WallStretches
from simcore.scene.bodies import Spring


def with_slips(contacts: Contacts, springs: Sequence[Spring]) -> Contacts:
    """Each spring's slip as a stretch of its contact. Where a disk touches several walls, it is the one it lies along."""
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


class Peaks:
    def __init__(self, site: Site) -> None:
        self._names = [*(obstacle.name for obstacle in site.scene.solid_obstacles), "walkable"]
        self._stretches = WallStretches(site.floor)
        self._loads = np.zeros(len(self._stretches.owners))
        self._compression = 0.0

    def note_compression(self, compression: Floats) -> None:
        self._compression = max(self._compression, float(compression.max(initial=0)))

    def note_contacts(self, contacts: Contacts) -> None:
        self._loads = np.maximum(self._loads, self._stretches.loads(contacts=contacts))

    def summary(self) -> dict[str, Any]:
        loads: dict[str, float] = {}
        for stretch in np.flatnonzero(self._loads):
            name = self._names[self._stretches.owners[stretch]]
            loads[name] = max(loads.get(name, 0.0), float(self._loads[stretch]))
        return {"peak_compression": self._compression, "peak_wall_loads": loads}
