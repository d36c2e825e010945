"""A grid's cells as the rows that frames and measurements take."""

import numpy as np

from simcore.arrays import Floats
from simcore.engine.grid.floor_grid import FloorGrid
from simcore.engine.grid.streams import StreamNetwork
from simcore.engine.setup.parcels import DRAWN
from simcore.people.crowd import ColumnTable, People

_FAINTEST = 0.002  # people per m² that have a row
_FULL_DISC = 0.5  # people per m² from which a row has its whole radius


def cell_rows(grid: FloorGrid, network: StreamNetwork, dt: float, critical: float) -> tuple[People, Floats]:
    """Return a row to each stream in each cell, and the density of all streams there.

    A velocity is that of what has left the cell. In congestion the next cell decides that, so what came in counts too.
    """
    (densities, _, passed), crowd = network.streams, ColumnTable()
    streams, cells = np.nonzero(densities > _FAINTEST)
    own, total = densities[streams, cells], densities.sum(axis=0)[cells]
    onward = np.array([passed[streams, axis, cells] for axis in (0, 1)])
    inward = np.array([passed[streams, axis, cells - stride] for axis, stride in enumerate((1, grid.shape[1]))])
    left, came = onward.clip(min=0) + inward.clip(max=0), inward.clip(min=0) + onward.clip(max=0)
    meanwhile = np.maximum(own + (np.abs(left) - np.abs(came)).sum(axis=0) / 2, own / 2)
    vx, vy = np.where(total > critical, (left + came) / 2, left) * grid.spacing / (dt * meanwhile)
    crowd.add(
        len(cells),
        id=streams * grid.size + cells,
        group=np.array([leg.group for leg in network.legs], np.int32)[streams],
        x=grid.x[cells],
        y=grid.y[cells],
        vx=vx,
        vy=vy,
        desired_x=network.ways[streams, 0, cells],
        desired_y=network.ways[streams, 1, cells],
        radius=DRAWN * grid.spacing * np.sqrt(np.minimum(own / _FULL_DISC, 1)),
        weight=own * grid.spacing**2,
    )
    return crowd.people, total.astype(np.float32)
