"""Gaps that a person could just squeeze through, but will not while there is a proper way nearby."""

import numpy as np
import shapely
from shapely import Geometry

from simcore.space.floor import get_polygons, shrunk

_ROOMY = 0.275  # m from both sides: in a gap of about half a metre or less, people must turn sideways
_DETOUR = 10.0  # m from a slit within which another way must stay
_LONGEST = 1.0  # m: people may start in a longer gap, such as a row of seats, and must find their way out of it
_OVERLAP = 0.02  # m


def without_slits(area: Geometry, floor: Geometry, clearance: float, needed: Geometry) -> Geometry:
    """Return the `area` that keeps a clearance from a floor's walls, less the slits that touch nothing `needed`."""
    roomy = shrunk(floor, _ROOMY).buffer(_ROOMY - clearance + _OVERLAP, quad_segs=2).intersection(area)
    roomy = shapely.MultiPolygon(get_polygons(roomy))
    necks = np.array(get_polygons(area.difference(roomy.buffer(1e-6, join_style="mitre"))), object)
    short = 2 * shapely.minimum_bounding_radius(necks) < _LONGEST
    slits = [neck for neck in necks[short & ~shapely.dwithin(necks, needed, _ROOMY)] if _has_way_round(neck, roomy)]
    if not slits:
        return area
    return shapely.MultiPolygon(
        get_polygons(area.difference(shapely.union_all(slits).buffer(1e-3, join_style="mitre")))
    )


def _has_way_round(neck: Geometry, roomy: Geometry) -> bool:
    rim = neck.buffer(_OVERLAP / 4, join_style="mitre")
    mouths = get_polygons(shapely.clip_by_rect(roomy, *rim.buffer(1).bounds).buffer(0).intersection(rim))
    if len(mouths) < 2:
        return False
    pieces = get_polygons(roomy.intersection(neck.centroid.buffer(_DETOUR, quad_segs=2)))
    return any(shapely.intersects(piece, mouths).all() for piece in pieces)
