"""The peaks of the contact forces in a run."""

from typing import Any

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.engine.geometry import SceneGeometry
from simcore.frame import Contacts
from simcore.measure.loads import WallStretches
from simcore.state import Stateful

_LONG = 1.0  # s: the memory of the running means


class ContactStatistics(Stateful):
    """A collision is over in 0.01 s, and can be far harder than what anyone bears for long. Both are kept."""

    STATE = ("_borne", "_loads")

    def __init__(self, geometry: SceneGeometry) -> None:
        self._borne = np.zeros(0)
        self._peak = self._peak_borne = 0.0
        self._earlier_loads: dict[str, float] = {}
        self._loads = self._peak_loads = np.zeros(0)
        self.set_geometry(geometry)

    def set_geometry(self, geometry: SceneGeometry) -> None:
        """Go on between other walls. The peaks so far are kept, and so are the running means on walls that stay."""
        self._earlier_loads = self.summary()["wall_loads"]
        self._names = [*(solid.name for solid in geometry.solids), "walkable"]
        loaded = np.flatnonzero(self._loads)
        means = dict(zip(self._stretches.list_keys(loaded), self._loads[loaded], strict=True)) if len(loaded) else {}
        self._stretches: WallStretches = WallStretches(geometry.floor)
        self._loads, self._peak_loads = np.zeros((2, len(self._stretches.owners)))
        if means:
            self._loads[:] = [means.get(key, 0.0) for key in self._stretches.list_keys(np.arange(len(self._loads)))]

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
