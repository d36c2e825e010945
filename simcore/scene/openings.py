"""Where an opening in a wall can be made wider, and where a second one fits beside it."""

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Doubles
from simcore.scene.layout import get_layout
from simcore.scene.narrows import build_floor_round
from simcore.scene.schema import Scene

_REACH = 12.0  # m along the wall within which a second opening is looked for
_APART = 2.0, 1.5, 1.0, 3.0, 4.0, 6.0, 0.5, 0.3  # m of wall between two openings, from the best
_CLEAR = 0.6  # m of free floor that an opening needs before it
_SPARE = 0.1  # m that a cut reaches beyond each face of its wall
_THICKEST = 6.0  # m: the longest passage that is cut
_HAIR = 0.01  # m


class WallOpening:
    """A door, an exit on a wall or a gap. Places are given in metres along its wall, from its middle.

    Args:
        line: From jamb to jamb.
        depth: The thickness of wall that it cuts through, in metres.
    """

    def __init__(self, scene: Scene, level: str, line: Geometry, depth: float) -> None:
        self.level, self.depth, self._width = level, depth, line.length
        start, end = shapely.get_coordinates(line)
        self._middle, self._along = (start + end) / 2, (end - start) / line.length
        self._across = np.array([-self._along[1], self._along[0]])
        floor = build_floor_round(scene, level, line, _REACH + 2 * line.length + depth)
        self._floor = shapely.Polygon() if floor is None else floor.in_scene(floor.area)
        drawn = get_layout(scene, level).floor
        self._sides = [side for side in (1, -1) if drawn.intersects(self._point(0, side * (depth / 2 + 0.05)))]
        """Those that have floor. An exit has one."""
        self._drawn = drawn

    @classmethod
    def through_gap(cls, scene: Scene, level: str, line: Geometry) -> "WallOpening | None":
        """Return the opening that a gap makes, from the line across its mouth, or None if it is a long passage."""
        mouth, half = cls(scene, level, line, 0.0), line.length / 2
        distances = np.arange(0, _THICKEST, 0.05)

        def find_end(side: int) -> float | None:
            for distance in distances:
                jambs = [
                    mouth._box(at, at + 0.2, side * distance, side * (distance + _CLEAR)) for at in (-half - 0.2, half)
                ]
                if any(mouth._floor.covers(jamb.buffer(-_HAIR)) for jamb in jambs):
                    return side * float(distance)
            return None

        near, far = find_end(-1), find_end(1)
        if near is None or far is None or far - near > _THICKEST:
            return None
        moved = shapely.LineString(shapely.get_coordinates(line) + mouth._across * (near + far) / 2)
        return cls(scene, level, moved, round(far - near + 2 * _SPARE, 2))

    def widen(self, width: float) -> Geometry | None:
        """Return the line of a wider opening, about its middle if there is room; or None if there is none."""
        half, more = self._width / 2, width - self._width
        for left in (more / 2, 0.0, more):
            parts = [(-half - left, -half), (half, half + more - left)]
            if all(end - start < _HAIR or self._can_cut(start, end) for start, end in parts):
                return self._line(-half - left, half + more - left)
        return None

    def find_room_beside(self) -> Geometry | None:
        """Return the line of another such opening in the same wall and between the same rooms, or None."""
        for apart in _APART:
            for direction in (1, -1):
                middle = direction * (self._width + apart)
                start, end = middle - self._width / 2, middle + self._width / 2
                before = [side * (self.depth / 2 + _CLEAR / 2) for side in self._sides]
                ways = [shapely.LineString([self._place(0, each), self._place(middle, each)]) for each in before]
                if self._can_cut(start, end) and all(map(self._floor.covers, ways)):
                    return self._line(start, end)
        return None

    def _can_cut(self, start: float, end: float) -> bool:
        """Whether a stretch is all wall, with free floor where the opening has floor, and none where it leads out."""
        for side in (1, -1):
            before = self._box(start, end, side * self.depth / 2, side * (self.depth / 2 + _CLEAR)).buffer(-_HAIR)
            if not (self._floor.covers(before) if side in self._sides else self._drawn.disjoint(before)):
                return False
        reach = self.depth / 2 + _SPARE
        places = np.linspace(start + _HAIR, end - _HAIR, 2 + int((end - start) / 0.1))
        probes = [shapely.LineString([self._place(at, -reach), self._place(at, reach)]) for at in places]
        return not shapely.covers(self._floor, probes).any()

    def _place(self, along: float, across: float) -> Doubles:
        return self._middle + along * self._along + across * self._across

    def _point(self, along: float, across: float) -> Geometry:
        return shapely.Point(self._place(along, across))

    def _line(self, start: float, end: float) -> Geometry:
        return shapely.LineString(np.round([self._place(start, 0), self._place(end, 0)], 6) + 0.0)

    def _box(self, start: float, end: float, near: float, far: float) -> Geometry:
        return shapely.Polygon(
            [self._place(*corner) for corner in ((start, near), (end, near), (end, far), (start, far))]
        )
