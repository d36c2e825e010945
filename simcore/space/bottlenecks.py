"""Finds where a floor narrows: gaps in walls, and the mouths of corridors, aisles and stairs."""

import numpy as np
import shapely

from simcore.arrays import Doubles, Flags, Ints
from simcore.space.floor import Floor
from simcore.space.walls import following_walls

_WIDEST = 4.0  # m: a wider opening passes ten people a second, and is seldom what holds a crowd up
_ROUND_A_PILLAR = 1.2, 1.5  # a gap counts if it is narrower than so many metres, or so many times what stands beside it
_SLANT = 0.1  # rad by which a gap may lean from the normal of the wall that ends at it


def find_bottlenecks(floor: Floor, narrowest: float) -> tuple[Doubles, Doubles]:
    """Return the lines across a floor's bottlenecks as (n, 2 ends, 2), narrowest first.

    Each runs from a corner that juts out to the nearest wall opposite, and has markedly more room on at least one
    side. With them comes the size in metres of the smaller of the two obstacles or outlines that each one joins.

    Args:
        narrowest: The width in metres below which nobody gets through a gap.
    """
    walls, following = floor.walls, following_walls(floor.walls)
    along = walls[:, 1] - walls[:, 0]
    along /= np.linalg.norm(along, axis=1, keepdims=True)
    corners = np.flatnonzero(_cross(along, along[following]) < -1e-6)
    tree = shapely.STRtree(shapely.linestrings(walls))
    rows, opposite = tree.query(shapely.points(walls[corners, 1]), "dwithin", distance=_WIDEST)
    own = corners[rows]
    start = walls[own, 1]
    across = _nearest_on(walls[opposite], start) - start
    width = np.linalg.norm(across, axis=1)
    before, after = ((across * along[each]).sum(axis=1) for each in (own, following[own]))
    faces_it = (_cross(along[opposite], across) < 0) & (_cross(along[own] + along[following[own]], across) > 0)
    found = np.flatnonzero(faces_it & (before >= -_SLANT * width) & (after <= _SLANT * width) & (width > 0.01))
    found = found[np.argsort(width[found].round(6), kind="stable")]
    side_of_corner = 2 * own + (before + after > 0)
    found = found[np.sort(np.unique(side_of_corner[found], return_index=True)[1])]
    sizes = _ring_sizes(walls, following)
    size = np.minimum(sizes[own[found]], sizes[opposite[found]])
    lines = np.stack([start[found], start[found] + across[found]], axis=1)
    kept = (width[found] > narrowest) & (width[found] < np.maximum(_ROUND_A_PILLAR[0], _ROUND_A_PILLAR[1] * size))
    kept[kept] = _opens_out(floor, tree, lines[kept])
    return lines[kept], size[kept]


def _cross(a: Doubles, b: Doubles) -> Doubles:
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]


def _nearest_on(segments: Doubles, points: Doubles) -> Doubles:
    along = segments[:, 1] - segments[:, 0]
    fraction = ((points - segments[:, 0]) * along).sum(axis=1) / (along * along).sum(axis=1)
    return segments[:, 0] + fraction.clip(0, 1)[:, None] * along


def _ring_sizes(walls: Doubles, following: Ints) -> Doubles:
    """For each wall, the diagonal of the box round its ring."""
    ends = np.flatnonzero(following <= np.arange(len(walls)))
    starts = following[ends]
    extents = np.maximum.reduceat(walls[:, 0], starts) - np.minimum.reduceat(walls[:, 0], starts)
    return np.repeat(np.linalg.norm(extents, axis=1), ends + 1 - starts)


def _opens_out(floor: Floor, walls: shapely.STRtree, lines: Doubles) -> Flags:
    """Whether each line is clear of walls, and has room on one side for a disc that is clearly wider than it is."""
    across, middle = lines[:, 1] - lines[:, 0], lines.mean(axis=1)
    width = np.linalg.norm(across, axis=1)
    radius, normal = 0.6 * width + 0.1, across[:, ::-1] * (-1, 1) / width[:, None]
    roomy = np.zeros(len(lines), bool)
    for side in (1, -1):
        centres = middle + side * radius[:, None] * normal
        fits = shapely.intersects_xy(floor.area, centres)
        fits[walls.query(shapely.points(centres), "dwithin", distance=0.98 * radius)[0]] = False
        roomy |= fits
    inner = middle[:, None] + 0.99 * (lines - middle[:, None])
    return roomy & shapely.contains(floor.area, shapely.linestrings(inner))
