"""Density from the floor that is nearer to each person than to anyone else (Steffen and Seyfried 2010)."""

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Doubles
from simcore.measure.density import within

_MANY = 400  # people, beyond whom only those near an area's edge are given cells
_BAND = 3.0  # m


def voronoi_cells(*, positions: Doubles, floor: Geometry, touching: Geometry) -> np.ndarray:
    """Return the cells that reach into an area.

    Of a cell that walls cut apart, only the piece with its person counts.
    """
    positions = np.unique(positions, axis=0)
    points = shapely.points(positions)
    frame = floor.envelope.buffer(1, join_style="mitre")
    whole = shapely.voronoi_polygons(shapely.multipoints(points), extend_to=frame, ordered=True)
    cells = shapely.get_parts(whole) if len(points) > 1 else np.array([frame] * len(points), object)
    shapely.prepare([floor, touching])
    near = shapely.intersects(touching, cells)
    cells, points = shapely.make_valid(cells[near]), points[near]
    cut = ~shapely.contains(floor, cells)
    cells[cut] = shapely.intersection(cells[cut], floor)
    for row in np.flatnonzero(shapely.get_num_geometries(cells) > 1):
        pieces = shapely.get_parts(cells[row])
        cells[row] = pieces[shapely.distance(pieces, points[row]).argmin()]
    return cells[shapely.area(cells) > 0]


def voronoi_density(*, positions: Doubles, floor: Geometry, area: Geometry) -> float:
    """ρ = Σ |cell ∩ area| / |cell|, over |area|, in people per m².

    In a large crowd, whoever stands more than 3 m inside the area's edge counts in full, and outside it not at all.
    """
    if not len(positions) or not area.area:
        return 0.0
    whole = 0
    if len(positions) > _MANY:
        x, y = positions.T
        near = np.zeros(len(x), bool)
        near[within(area=area.boundary.buffer(_BAND, quad_segs=2), x=x, y=y)] = True
        whole, positions = len(within(area=area, x=x[~near], y=y[~near])), positions[near]
    cells = voronoi_cells(positions=positions, floor=floor, touching=area) if len(positions) else np.zeros(0, object)
    inside = shapely.contains(area, cells)
    shares = shapely.area(shapely.intersection(cells[~inside], area)) / shapely.area(cells[~inside])
    return float(whole + inside.sum() + shares.sum()) / area.area
