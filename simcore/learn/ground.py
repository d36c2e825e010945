"""The floor of some footage: which way its people want to go, and where they leave."""

import numpy as np
import shapely

from simcore.arrays import Flags, Floats
from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.learn.observation import NUMPY, Observation
from simcore.models.crowd_mpm.parameters import MpmParameters
from simcore.people.placement import nearest_within
from simcore.scene.editing import edit_scene
from simcore.space.floor import shrunk

LOOK = 0.1  # s between looks at the way, as in a run
_OUT = 0.1  # m from an exit
_CLEAR = 0.1  # m from a wall to which a measured head is moved
_SMOOTHINGS = 6


class Ground:
    """People make for the nearest exit. In a scene with none, they follow the mean flow of the training time."""

    def __init__(self, observation: Observation) -> None:
        nobody = {"model": MpmParameters(), "groups": [{"positions": []}], "sources": [], "forces": [], "contacts": []}
        prepared = PreparedScene(edit_scene(observation.scene, nobody))
        self.floor, self.raster, router = prepared.geometry.floor, observation.raster, prepared.build_router()
        self._router, self._target = router, router.targets[0][-1]
        self._clear, self._watched = shrunk(self.floor.area, _CLEAR), observation.region.buffer(_CLEAR)
        shapely.prepare([self._clear, self._watched])
        self._drift = None if prepared.geometry.exits else _mean_ways(observation.split()[0])

    def placed(self, positions: Floats) -> Floats:
        """Heads lean over barriers."""
        positions, off = positions.copy(), ~shapely.intersects_xy(self._clear, positions)
        if off.any() and not self._clear.is_empty:
            positions[off] = nearest_within(self._clear, positions[off])
        return positions

    def ways(self, positions: Floats) -> tuple[Floats, Flags]:
        """Return the desired direction at each position, and who has not yet left."""
        there = shapely.intersects_xy(self._watched, positions)
        if self._drift is not None:
            mean = self.raster.at(NUMPY, self._drift, positions)
            ways = mean / (np.linalg.norm(mean, axis=1, keepdims=True) + 1e-9)
            return ways, there & shapely.intersects_xy(self._clear, positions + _OUT * ways)
        x, y, distance, _ = self._router.survey(self._target, positions.astype(float))[1]
        return np.column_stack([x, y]).astype(np.float32), there & (distance > _OUT)


def _mean_ways(observation: Observation) -> Floats:
    """Spread a little further each time, so that floor which nobody used has a way too."""
    raster = observation.raster
    field = np.mean([moment.field * moment.seen[:, None] for moment in observation.moments], axis=0)
    total = np.zeros_like(field)
    for smoothing in range(_SMOOTHINGS**2):
        field = raster.at(NUMPY, field, raster.places.astype(np.float32))
        total += field / (1 + smoothing) ** 2
    return total
