"""Unions and differences of shapes that do not fail.

What GEOS returns can cross itself by a rounding error, and its next operation on such a shape may raise. These
functions then mend their arguments, and work on a grid of a micrometre.
"""

from collections.abc import Sequence

import shapely
from shapely import Geometry
from shapely.errors import GEOSException

_GRID = 1e-6  # m


def mend(shape: Geometry) -> Geometry:
    """Return a valid shape, without the parts that have collapsed."""
    return shapely.make_valid(shape, method="structure", keep_collapsed=False)


def unite(shapes: Sequence[Geometry]) -> Geometry:
    """Return all that any of some areas covers."""
    try:
        return shapely.union_all(shapes)
    except GEOSException:
        return shapely.union_all([mend(each) for each in shapes], grid_size=_GRID)


def subtract(shape: Geometry, cut: Geometry) -> Geometry:
    """Return what is left of an area or a line when an area is cut out of it."""
    try:
        return shape.difference(cut)
    except GEOSException:
        # On a grid, GEOS refuses a collection of areas and lines.
        shape, cut = (_keep_highest_dimension(mend(each)) for each in (shape, cut))
        return shapely.difference(shape, cut, grid_size=_GRID)


def _keep_highest_dimension(shape: Geometry) -> Geometry:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return unite(list(parts[shapely.get_dimensions(parts) == shapely.get_dimensions(shape)]))
