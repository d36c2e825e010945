"""Paints what does not move: the floor below the people, and walls and markings above them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
import shapely
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPainterPath, QPen
from shapely import Geometry

from app.document.operations import is_blank
from app.render import symbols
from app.render.backdrops import paint_backdrop
from app.render.camera import Bounds, Camera
from app.render.outlines import to_painter_path
from app.render.routes import paint_route, route_arrows
from app.render.theme import Theme, translucent
from simcore.layers import Layer
from simcore.scene.elements import Branching, Door, Element, Link, Obstacle, Room, Zone
from simcore.scene.fluids import Inflow, VortexRing
from simcore.scene.groups import Group
from simcore.scene.layout import build_floor, closed_doors, get_layout, opening, thicken
from simcore.scene.schema import ELEMENT_LISTS, FLOOR, ElementRef, Scene
from simcore.space.floor import Floor

FOOTER = 30  # pixels that a fitted scene leaves free for the scale bar and the legend
_CLOSE = 12  # pixels per metre from which people can be told apart
_GRID_PITCH = 18  # least pixels between grid lines
_NAMED = {
    "exits": "exit",
    "waypoints": "exit",
    "gauges": "gauge",
    "events": "event",
    "sources": "source",
    "zones": "muted",
    "inflows": "source",
}
_HEAVY = 3000  # corners beyond which painting takes too long to do for every move of the mouse
_CLEAR = QColor(0, 0, 0, 0)
_LONGEST_NAME = 160  # pixels
_MOST_NAMES = 100
_SIDES = ((0, -1), (0, 1), (1, 0), (-1, 0), (1, -1), (1, 1), (-1, -1), (-1, 1))


class _Figure(NamedTuple):
    path: QPainterPath
    solid: bool
    shape: Geometry


def round_length(least: float) -> float:
    """Return the next of 1, 2, 5, 10, 20 and so on."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= least)


def snap_step(scale: float) -> float:
    """Half of the grid that is drawn at a scale."""
    return round_length(_GRID_PITCH / scale) / 2


def get_outline(element: Element) -> Geometry:
    """Return what stands for an element on the plan. Given positions get a line round them."""
    shape = element.footprint
    return shape if shapely.get_dimensions(shape) > 0 else shape.convex_hull.buffer(0.4)


def _shape_of(element: Element) -> Geometry:
    if isinstance(element, Obstacle):
        return thicken(element)
    return opening(element) if isinstance(element, Door) else get_outline(element)


def _pen(colour: str, width: float, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    return QPen(QColor(colour), width, style, Qt.PenCapStyle.FlatCap, Qt.PenJoinStyle.MiterJoin)


def _ground_under(camera: Camera, box: QRectF) -> Geometry:
    return shapely.box(*camera.place_at(box.left(), box.bottom()), *camera.place_at(box.right(), box.top()))


class Plan:
    """A scene's shapes as painter paths."""

    def __init__(self, scene: Scene, before: "Plan | None" = None, time: float = 0.0) -> None:
        """With its doors as they are at a `time`. It takes over the paths of what is as in the plan `before`."""
        self.scene, self._layout, self.closed = scene, get_layout(scene), closed_doors(scene, time)
        shown = {ref: element for ref, element in scene.elements() if not element.hidden}
        pictures = [each.shape for each in scene.backdrops if not each.hidden]
        self.bounds: Bounds = tuple(shapely.total_bounds([self._layout.ground, *pictures]).tolist())
        self.origin: tuple[float, float] = (self.bounds[0] + self.bounds[2]) / 2, (self.bounds[1] + self.bounds[3]) / 2
        self._known: dict[int, _Figure] = {}
        self._earlier: dict[int, _Figure] = {}
        if before is not None and math.dist(before.origin, self.origin) < 500:
            self.origin, self._earlier = before.origin, before._known
        self._floor = self._figure(self._layout.ground)
        self._figures = {ref: self._figure(_shape_of(element)) for ref, element in scene.elements() if ref in shown}
        self._figures[FLOOR] = self._figure(scene.walkable)
        self._drawn: dict[str, list[_Figure]] = defaultdict(list)
        for ref, element in shown.items():
            if isinstance(element, Obstacle):
                self._drawn["absent"] += [self._figures[ref]] * (not element.present)
            elif isinstance(element, Zone) and element.rises is not None:
                self._drawn["stairs"] += [self._figures[ref], self._figure(symbols.treads(element))]
                self._drawn["ways up"].append(self._figure(symbols.arrow_in(element.shape, element.rises)))
            elif isinstance(element, Inflow):
                self._drawn["inflows"] += [
                    self._figures[ref],
                    self._figure(symbols.arrow_in(element.shape, element.direction)),
                ]
            elif isinstance(element, VortexRing):
                self._drawn["rings"].append(self._figure(symbols.ring_line(element)))
            elif isinstance(element, Link):
                self._drawn["landings"] += map(self._figure, element.landings)
                self._drawn["links"].append(self._figure(symbols.link_line(element)))
            elif isinstance(element, Door) and (element.rate or element.name in self.closed):
                key = "closed" if element.name in self.closed else "gates"
                self._drawn[key].append(
                    self._figures[ref] if key == "closed" else self._figure(symbols.turnstile(element))
                )
            elif not isinstance(element, Group) or element.area is not None or ref.key == "sources":
                self._drawn[ref.key].append(self._figures[ref])
        self._drawn["solids"] = [self._figure(each.shape) for each in self._layout.solids if each.ref in shown]
        self._drawn["exits"] = [self._figure(each.shape) for each in self._layout.exits if each.ref in shown]
        as_drawn = {ElementRef("exits", number): each.shape for number, each in enumerate(scene.exits)}
        passages = [each for each in self._layout.exits if each.shape is not as_drawn.get(each.ref)]
        self._ways_out = {each.ref: each.shape for each in passages if each.ref in shown}
        self._drawn["ways out"] = list(map(self._figure, self._ways_out.values()))
        self._earlier = {}
        self.heavy: bool = shapely.get_num_coordinates([each.shape for each in self._known.values()]).sum() > _HEAVY

    @cached_property
    def _walls(self) -> shapely.STRtree:
        return shapely.STRtree([self._layout.ground.boundary, *(each.shape for each in self._layout.solids)])

    @cached_property
    def _grips(self) -> tuple[list[ElementRef], shapely.STRtree]:
        """Rooms and the floor are taken hold of by their walls, doors by their opening, and people one by one."""
        places, shapes = list(self._figures), []
        for ref in places:
            element, shape = self.scene.element(ref), self._figures[ref].shape
            if isinstance(element, Room):
                shape = shape.boundary
            elif ref in self._ways_out:
                shape = shape.union(self._ways_out[ref]).convex_hull
            elif isinstance(element, Link):
                shape = shapely.GeometryCollection([shape, *element.landings])
            elif not element.footprint.length and not element.footprint.is_empty:
                shape = shapely.multipolygons(shapely.buffer(shapely.get_parts(element.footprint), 0.22, quad_segs=1))
            shapes.append(shape)
        return places, shapely.STRtree(shapes)

    def grips_near(self, shape: Geometry, reach: float) -> list[tuple[ElementRef, Geometry]]:
        places, tree = self._grips
        found = tree.query(shape, "dwithin", distance=max(reach, 1e-9))
        return [(places[each], tree.geometries[each]) for each in found]

    @cached_property
    def floor(self) -> Floor:
        leaves = get_layout(self.scene).leaves(self.closed)
        return build_floor(self.scene).with_obstacles([leaf.shape for leaf in leaves])

    @cached_property
    def floor_area(self) -> Geometry:
        return self.floor.in_scene(self.floor.area)

    def shows(self, scene: Scene, time: float) -> bool:
        """Return whether another scene has the same plan."""
        own = self.scene
        if closed_doors(scene, time) != self.closed or scene.model.traits() != own.model.traits():
            return False
        return scene.walkable is own.walkable and all(getattr(scene, key) == getattr(own, key) for key in ELEMENT_LISTS)

    def paint_ground(self, painter: QPainter, camera: Camera, theme: Theme, *, grid: bool) -> None:
        painter.fillRect(QRectF(0, 0, camera.width, camera.height), QColor(theme.floor))
        for backdrop in (each for each in self.scene.backdrops if not each.hidden):
            paint_backdrop(painter, camera, backdrop)
        if grid and not any(not each.hidden for each in self.scene.backdrops):
            pitch = round_length(_GRID_PITCH / camera.scale)
            left, bottom, right, top = (math.floor(side / pitch) for side in camera.bounds)
            columns = [camera.pixel_at(n * pitch, 0)[0] for n in range(left, right + 1)]
            rows = [camera.pixel_at(0, n * pitch)[1] for n in range(bottom, top + 1)]
            painter.save()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            painter.setPen(_pen(theme.grid, 0))
            painter.drawLines([QLineF(x, 0, x, camera.height) for x in columns])
            painter.drawLines([QLineF(0, y, camera.width, y) for y in rows])
            painter.restore()
        self._paint(
            painter, camera, "zones", _pen(theme.muted, 1), QBrush(QColor(theme.obstacle), Qt.BrushStyle.BDiagPattern)
        )
        self._paint(painter, camera, "stairs", _pen(theme.obstacle, 1.2), translucent(theme.obstacle, 0.15))
        self._paint(painter, camera, "ways up", _pen(theme.muted, 1.5), _CLEAR)
        self._paint(painter, camera, "landings", _pen(theme.source, 1.5), translucent(theme.source, 0.18))

    def paint_walls(self, painter: QPainter, camera: Camera, theme: Theme, *, drawing: bool = False) -> None:
        """Paint the walls, and cover all that is not floor to trim the maps. While `drawing`, the cover is thin."""
        floor = camera.transform_from(self.origin).map(self._floor.path)
        outside = QPainterPath(floor)
        outside.addRect(floor.boundingRect().united(QRectF(0, 0, camera.width, camera.height)).adjusted(-9, -9, 9, 9))
        painter.fillPath(outside, translucent(theme.outside, 0.35 if self.scene.backdrops else 0.6 if drawing else 1))
        self._paint(painter, camera, "exits", _pen(theme.exit, 1.5), translucent(theme.exit, 0.25))
        width = 1 if self.heavy and camera.scale < _CLOSE else 2  # a thin line is several times faster
        self._paint(painter, camera, "solids", _pen(theme.wall, width), QColor(theme.obstacle))
        unwalled = "open" in self.scene.model.traits() or (is_blank(self.scene) and Layer.PEOPLE in self.scene.layers)
        painter.strokePath(floor, _pen(theme.border, 1) if unwalled else _pen(theme.wall, width))
        self._paint(painter, camera, "inflows", _pen(theme.source, 1.5), QColor(theme.panel))
        self._paint(painter, camera, "ways out", _pen(theme.exit, 2.2), _CLEAR)
        self._paint(painter, camera, "doors", _pen(theme.muted, 1, Qt.PenStyle.DotLine), _CLEAR)
        self._paint(painter, camera, "gates", _pen(theme.event, 1.5), _CLEAR)
        self._paint(painter, camera, "closed", _pen(theme.error, 2.5), QColor(theme.error))

    def paint_markings(
        self, painter: QPainter, camera: Camera, theme: Theme, selected: Sequence[ElementRef], *, drawing: bool = False
    ) -> None:
        """Crowds' areas, and the routes of those that are not selected, show only while `drawing`."""
        dashed = Qt.PenStyle.DashLine
        if drawing:
            self._paint(painter, camera, "groups", _pen(theme.source, 1, Qt.PenStyle.DotLine), _CLEAR)
            for key in ("smokers", "pools", "movers", "rings"):
                self._paint(painter, camera, key, _pen(theme.event, 1.2, dashed), _CLEAR)
        self._paint(painter, camera, "waypoints", _pen(theme.exit, 1.5, dashed), translucent(theme.exit, 0.1))
        self._paint(painter, camera, "links", _pen(theme.source, 1.2, Qt.PenStyle.DotLine), _CLEAR)
        self._paint(painter, camera, "sources", _pen(theme.source, 1.2, dashed), translucent(theme.source, 0.08))
        self._paint(painter, camera, "events", _pen(theme.event, 1.5), translucent(theme.event, 0.12))
        self._paint(painter, camera, "forces", _pen(theme.event, 1.2, dashed), _CLEAR)
        self._paint(painter, camera, "absent", _pen(theme.muted, 1.2, Qt.PenStyle.DotLine), _CLEAR)
        self._paint(painter, camera, "gauges", _pen(theme.floor, 1.5), _CLEAR)  # shows over a crowd
        self._paint(painter, camera, "gauges", _pen(theme.gauge, 1.5, dashed), _CLEAR)
        for goal in {group.goal for group in self.scene.all_groups if group.goal is not None}:
            painter.setPen(_pen(theme.exit, 1.5))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for radius in (1.5, 5.0):
                painter.drawEllipse(QPointF(*camera.pixel_at(*goal)), radius, radius)
        for ref, group in self.scene.elements(("groups", "sources", "waypoints")):
            if isinstance(group, Branching) and (ref in selected or (drawing and not group.hidden)):
                paint_route(painter, camera, theme, route_arrows(self.scene, group))
        for ref in (each for each in selected if each in self._figures):
            path = camera.transform_from(self.origin).map(self._figures[ref].path)
            if len(selected) < 100:
                painter.strokePath(path, _pen(theme.panel, 5))
            painter.strokePath(path, _pen(theme.accent, 2.5))
        self._paint(painter, camera, "closed", _pen(theme.error, 1), QColor(theme.error))  # shows when selected too

    def paint_names(self, painter: QPainter, camera: Camera, theme: Theme, *, on_floor: bool) -> None:
        """Paint each name beside its element, clear of other names, small markings and, if possible, walls.

        From close up, those on the floor are painted apart from the rest, so that people can walk over them.
        """
        transform, metrics = camera.transform_from(self.origin), painter.fontMetrics()
        view = QRectF(0, 0, camera.width, camera.height - FOOTER - 6)
        boxes = {
            ref: transform.mapRect(figure.path.boundingRect()).adjusted(-1, -1, 1, 1)
            for ref, figure in self._figures.items()
            if ref.key in _NAMED
        }
        boxes = dict(islice(((ref, box) for ref, box in boxes.items() if box.intersects(view)), _MOST_NAMES))
        taken = [box for box in boxes.values() if max(box.width(), box.height()) < 60]
        for ref, box in boxes.items():
            name = " ".join(self.scene.element(ref).name.split())
            name = metrics.elidedText(name, Qt.TextElideMode.ElideRight, _LONGEST_NAME)
            tag = QRectF(0, 0, metrics.horizontalAdvance(name) + 10, metrics.height() + 2)
            dx, dy = (box.width() + tag.width()) / 2 + 3, (box.height() + tag.height()) / 2 + 3
            tag.moveCenter(box.center())
            spots = [tag.translated(x * dx, y * dy) for x, y in _SIDES]
            free = [spot for spot in spots if view.contains(spot) and not any(map(spot.intersects, taken))]
            if not free:
                continue
            tag = min(free, key=lambda spot: len(self._walls.query(_ground_under(camera, spot), "intersects")) > 0)
            taken.append(tag)
            ground = _ground_under(camera, tag)
            clear = self._layout.ground.intersects(ground.centroid) and not len(self._walls.query(ground, "intersects"))
            if on_floor == (clear and camera.scale >= _CLOSE and Layer.PEOPLE in self.scene.layers):
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(translucent(theme.floor, 0.85))
                painter.drawRoundedRect(tag, 4, 4)
                painter.setPen(QColor(getattr(theme, _NAMED[ref.key])))
                painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, name)

    def _paint(self, painter: QPainter, camera: Camera, key: str, pen: QPen, fill: QColor | QBrush) -> None:
        transform = camera.transform_from(self.origin)
        view = transform.inverted()[0].mapRect(QRectF(-3, -3, camera.width + 6, camera.height + 6))
        for figure in self._drawn[key]:
            if figure.path.controlPointRect().adjusted(-1e-3, -1e-3, 1e-3, 1e-3).intersects(view):
                path = transform.map(figure.path)
                if figure.solid:
                    painter.fillPath(path, fill)
                painter.strokePath(path, pen)

    def _near(self, shape: Geometry) -> Geometry:
        """Without what lies kilometres off, which the painter cannot draw."""
        return (
            shapely.clip_by_rect(shape, *np.add(self.bounds, [-1e3, -1e3, 1e3, 1e3])) if shape.length > 1e4 else shape
        )

    def _figure(self, shape: Geometry) -> _Figure:
        if id(shape) not in self._known:  # a figure holds on to its shape, so the id is never another's
            self._known[id(shape)] = self._earlier.get(id(shape)) or self._traced(shape)
        return self._known[id(shape)]

    def _traced(self, shape: Geometry) -> _Figure:
        left, bottom = self.origin
        path = to_painter_path(self._near(shape), lambda x, y: (x - left, y - bottom))
        return _Figure(path, shapely.get_dimensions(shape) == 2, shape)
