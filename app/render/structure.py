"""The floors, walls, stairs and lifts of a scene as solids. Places are measured from an origin."""

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from app.render.arrangement import Arrangement
from app.render.connectors import lift_doorway
from app.render.doorways import DoorOpening, build_doorway, build_signposts, list_doorways
from app.render.flames import build_flames
from app.render.furniture_solids import build_furniture
from app.render.meshes import TriangleMesh, blocks, fill_with_triangles, joined, panels, posts, prism, to_tint
from app.render.plan import Plan
from app.render.scenery import get_scenery
from app.render.shadows import build_shadows_of_furniture, build_shadows_of_walls
from app.render.theme import Theme, mixed
from simcore.arrays import Doubles
from simcore.scene.elements import DOOR_HEIGHT, Element, Obstacle
from simcore.scene.flights import StairShape
from simcore.scene.hazards import Fire
from simcore.scene.layout import DOORSTEP
from simcore.scene.storeys import Lift
from simcore.space.floor import get_lines, get_polygons, get_segments

WALL_HEIGHT = 1.15  # m: cut away, so that the people behind them show
_WAIST, _STOREY, _SLAB = 0.8, 3.0, 0.22  # m: a building's walls when cut away, those of its top level, and its floors
_WALL, _RAIL = 0.15, 0.035  # m of thickness given to the outline, and of half a line obstacle's
_WELL = 0.5  # m between two flights, up to which there is no floor between them
_FUEL = 0.3  # m: the height of what burns
_HANDRAIL = (0.92, 0.98)  # m above the floor
_ESCALATOR_STEP, _CAR, _POST_PITCH = 0.4, 2.2, 1.3  # m
Origin = tuple[float, float]


class SolidParts(NamedTuple):
    """What is always drawn of something, and the thin parts that are drawn only from close up."""

    body: TriangleMesh
    rails: TriangleMesh
    shadows: TriangleMesh = joined([])


class WallHeights(NamedTuple):
    """How high a level's solids are drawn, in metres. An obstacle may have a height of its own."""

    enclosing: float
    """Of the outline, of rooms, and of whatever has a door in it."""
    others: float
    has_ceiling: bool = False
    """Whether the floor has an underside, which is the ceiling of the level below."""


def _moved(shape: Geometry, origin: Origin) -> Geometry:
    return shapely.transform(shape, lambda points: points - origin)


def get_wall_heights(levels: Arrangement, plan: Plan) -> WallHeights:
    """Return how high a level's walls are drawn. Through someone's eyes, a place with doors has whole walls."""
    scene, elevations = levels.scene, levels.scene.elevations
    above = [each - elevations[plan.level] for each in elevations.values() if each > elevations[plan.level] + 2]
    whole = min(above, default=_STOREY) - _SLAB
    is_cut = scene.view.cut_away or levels.viewpoint is not None
    usual = WALL_HEIGHT if not scene.levels else _WAIST if is_cut else whole
    if levels.is_seen_from_inside and (scene.levels or any(not door.rate for door in scene.doors)):
        return WallHeights(whole, usual, has_ceiling=plan is not levels.plan)
    return WallHeights(usual, usual)


def _find_openings(plan: Plan) -> Geometry:
    """The holes in a level's floor: its lift shafts, and the stairs that lead down from it or pass through."""
    rising = {part.ref for part in plan.connectors.parts if part.leads_up}
    holes = shapely.union_all([shape for ref, shape in plan.layout.shafts.footprints.items() if ref not in rising])
    return holes.buffer(_WELL / 2, join_style="mitre").buffer(-_WELL / 2, join_style="mitre")


def _find_indoors(plan: Plan) -> Geometry:
    """A level's ground, without the stairs and lifts that stand outside it."""
    if not (footprints := list(plan.layout.shafts.footprints.values())):
        return plan.layout.ground
    outside = shapely.union_all(footprints).buffer(1e-4, join_style="mitre").difference(plan.layout.floor)
    return plan.layout.ground.difference(outside)


def find_deck(plan: Plan) -> Geometry:
    """Return a level's floor with its openings left out. A picture under a single level shows all round it too."""
    deck = _find_indoors(plan).difference(_find_openings(plan))
    if plan.scene.levels:
        return deck
    return shapely.union_all([deck, *(each.shape for each in plan.scene.backdrops if not each.hidden)])


def build_deck(plan: Plan, origin: Origin) -> Doubles:
    """Return the triangles of a level's floor: (n, 3, 2)."""
    return fill_with_triangles(_moved(find_deck(plan), origin))


def _find_porches(plan: Plan, doors: list[DoorOpening]) -> Geometry:
    """The ground behind the doors that lead out, round which no wall is drawn."""
    layout = plan.layout
    ways_out = [each for each in layout.exits if each.ref.key == "doors" or each.name in layout.wall_exits]
    porches = shapely.union_all([each.shape.buffer(DOORSTEP, join_style="mitre") for each in ways_out])
    jambs = [shapely.LineString(door.jambs).buffer(_WALL, cap_style="square") for door in doors if door.leads_out]
    return porches.difference(shapely.union_all([layout.floor.buffer(_WALL + 1e-3, join_style="mitre"), *jambs]))


def _choose_height(element: Element, shape: Geometry, heights: WallHeights, doorways: Geometry) -> float:
    if isinstance(element, Fire):
        return _FUEL
    if not isinstance(element, Obstacle):
        return heights.enclosing
    if element.height is not None:
        return element.height
    return heights.enclosing if shape.dwithin(doorways, 0.01) else heights.others


def _find_lintels(doors: list[DoorOpening], walls: Geometry) -> Geometry:
    """The wall over each door, which is as thick as that beside it."""
    openings = np.array([door.opening for door in doors if not door.is_gate], object)
    beside = shapely.intersection(shapely.buffer(openings, 0.01, join_style="mitre"), walls)
    return shapely.union_all(shapely.intersection(shapely.convex_hull(beside), openings))


def build_level(plan: Plan, heights: WallHeights, theme: Theme, origin: Origin) -> SolidParts:
    """Return a level's walls, doors and shadows and, in a building, its floor's edge and the rails round its wells."""
    layout, scene, indoors, scenery = plan.layout, plan.scene, _find_indoors(plan), get_scenery(theme)
    outer, doors = indoors.buffer(_WALL, join_style="mitre"), list(list_doorways(plan))
    ways_in = [part.shape.piece(part.near - 0.3, part.near + 0.3) for part in plan.connectors.parts]
    ways_in += [lift_doorway(side).buffer(0.3, cap_style="flat") for side in layout.shafts.lift_doors.values()]
    entrances, openings = shapely.union_all(ways_in), _find_openings(plan)
    unwalled = entrances.union(_find_porches(plan, doors))
    doorways = shapely.union_all([door.opening for door in doors if not door.is_gate])
    by_height: dict[float, list[Geometry]] = defaultdict(list)
    by_height[heights.enclosing].append(outer.difference(indoors).difference(unwalled))
    body, shadows = [build_doorway(door, theme, origin) for door in doors], []
    body += build_signposts(plan, theme, origin)
    body += [build_flames(fire, _FUEL, origin) for fire in plan.burning]
    shaded = _moved(find_deck(plan), origin) if scene.levels else None
    for part in layout.solids:
        if (element := scene.element(part.ref)).hidden or part.ref in layout.shafts.footprints:
            continue
        shape, height = part.shape.intersection(outer), _choose_height(element, part.shape, heights, doorways)
        shape = shape if shape.area else shape.buffer(_RAIL, cap_style="flat", join_style="mitre")
        if isinstance(element, Obstacle) and element.furniture is not None:
            body.append(build_furniture(element, _moved(shape, origin), height, scenery))
            shadows.append(build_shadows_of_furniture(_moved(shape, origin)))
        else:
            by_height[height].append(shape)
    wall, top = to_tint(scenery.wall), to_tint(scenery.wall_top)
    for height, shapes in by_height.items():
        solid = shapely.union_all(shapes)
        body.append(prism(_moved(solid, origin), 0, height, wall, top))
        shadows.append(build_shadows_of_walls(_moved(solid, origin), height, shaded))
        if height == heights.enclosing > DOOR_HEIGHT:
            body.append(prism(_moved(_find_lintels(doors, solid), origin), DOOR_HEIGHT, height, wall, top, foot=0.97))
    if not scene.levels:
        return SolidParts(joined(body), joined([]), joined(shadows))
    slab = _moved(outer.difference(openings).difference(unwalled.difference(indoors)), origin)
    body.append(prism(slab, -_SLAB, 0, to_tint(mixed(theme.obstacle, theme.wall, 0.6)), None))
    if heights.has_ceiling:
        body.append(prism(slab, -_SLAB, -_SLAB, wall, wall))
    for barrier in plan.connectors.shapes["closed"]:
        body.append(prism(_moved(barrier, origin), 0, 1.0, to_tint(theme.error), to_tint(theme.error)))
    lower = [part.shape.footprint for part in plan.connectors.parts if not part.leads_up and not part.is_broken]
    rims = [rim.exterior for rim in get_polygons(openings) if shapely.intersects(lower, rim).any()]
    wells = shapely.intersection(rims, indoors.buffer(-0.05).difference(entrances.buffer(0.01)))
    lines = shapely.MultiLineString([line for well in wells for line in get_lines(well)])
    sides = get_segments(_moved(shapely.segmentize(lines, _POST_PITCH), origin))
    return SolidParts(joined(body), _railing(sides, np.zeros((len(sides), 2)), theme), joined(shadows))


def _railing(sides: Doubles, grounds: Doubles, theme: Theme, every: int = 1) -> TriangleMesh:
    tint, feet = to_tint(theme.muted), grounds[::every].ravel()
    uprights = posts(sides[::every].reshape(-1, 2), feet, feet, _HANDRAIL[0], 0.035, tint)
    return joined([panels(sides, grounds, _HANDRAIL, 0.05, tint), uprights])


@lru_cache(maxsize=256)
def build_stair(shape: StairShape, kind: str, theme: Theme, origin: Origin) -> SolidParts:
    """Return the steps and landings of a stair or an escalator, or the slope of a ramp, with their handrails."""
    bends = np.union1d(shape.knots, np.ravel(shape.flights))
    if kind == "stair":
        ends = np.array([tread.end for tread in shape.treads])
    else:
        ends = np.linspace(0, shape.length, int(shape.length / _ESCALATOR_STEP) + 2)
    stations = np.unique(np.concatenate([bends, ends]).round(6))
    middles, slope = (stations[:-1] + stations[1:]) / 2, shape.elevations_at(stations)
    tops = np.zeros((len(middles), 4, 4))
    tops[..., :2], tops[..., 3] = shape.cells(stations) - origin, np.column_stack([slope[:-1], slope[1:]]).repeat(2, 1)
    bottoms = tops - (0, 0, _SLAB, 0)
    if kind == "stair":
        steps = np.searchsorted(ends, middles).clip(max=len(ends) - 1)
        tops[..., 3] = np.array([tread.elevation for tread in shape.treads])[steps, None]
    elif kind == "escalator":
        tops[..., 3] = tops[..., 3].max(axis=1, keepdims=True)
    tops[..., 2] = 0.004  # clear of the floor on which it stands
    body = [blocks(tops, bottoms, to_tint(theme.obstacle if kind == "escalator" else theme.solid))]

    stations = np.union1d(bends, np.linspace(0, shape.length, int(shape.length / _POST_PITCH) + 2))
    edges, slope = shape.cross_sections(stations) - origin, shape.elevations_at(stations)
    sides = np.stack([edges[:-1], edges[1:]], axis=2).transpose(1, 0, 2, 3).reshape(-1, 2, 2)
    grounds = np.tile(np.column_stack([slope[:-1], slope[1:]]), (2, 1))
    if kind != "escalator":
        return SolidParts(joined(body), _railing(sides, grounds, theme, every=2))
    body.append(panels(sides, grounds, (-0.4, 0.6), 0.1, to_tint(mixed(theme.source, theme.floor, 0.25))))
    return SolidParts(joined(body), panels(sides, grounds, (0.6, 0.68), 0.13, to_tint(theme.wall)))


def build_shaft(lift: Lift, elevations: list[float], theme: Theme, origin: Origin) -> TriangleMesh:
    """Return the open frame of a lift's shaft: a post at each corner, and a ring at each of some rising elevations."""
    ring, tint = _car_sides(lift, origin), to_tint(mixed(theme.obstacle, theme.source, 0.45))
    rings = [panels(ring, elevation, (-_SLAB, 0), 0.1, tint) for elevation in elevations]
    rings.append(panels(ring, elevations[-1], (_CAR + 0.1, _CAR + 0.25), 0.1, tint))
    return joined([*rings, posts(ring[:, 0], elevations[0], elevations[-1], _CAR + 0.25, 0.13, tint)])


def _car_sides(lift: Lift, origin: Origin) -> Doubles:
    return get_segments(lift.shape.simplify(0.08)) - origin


@lru_cache(maxsize=256)
def build_car(lift: Lift, door: Geometry | None, theme: Theme, origin: Origin) -> TriangleMesh:
    """Return a lift's car without its doors. Its sides are low, so that the riders show."""
    inside, tint = lift.shape.buffer(-0.08, join_style="mitre"), to_tint(theme.source)
    sides = inside.difference(inside.buffer(-0.06, join_style="mitre"))
    low = sides if door is None else sides.difference(lift_doorway(door).buffer(0.3, cap_style="flat"))
    floor = prism(_moved(inside, origin), -_SLAB, 0.01, tint, to_tint(mixed(theme.source, theme.floor, 0.5)))
    walls, frame = _moved(low, origin), _moved(sides, origin)
    corners = get_segments(inside.simplify(0.08))[:, 0] - origin
    upper = [prism(frame, _CAR - 0.15, _CAR, tint, tint), posts(corners, 0, 0, _CAR, 0.1, tint)]
    return joined([floor, prism(walls, 0, 0.9, tint, tint), *upper])


def build_car_doors(door: Geometry, opened: float, theme: Theme, origin: Origin) -> TriangleMesh:
    """Return the two leaves of a car's door, which is `opened` from 0 to 1."""
    jambs = shapely.get_coordinates(lift_doorway(door)) - origin
    leaves = np.stack([jambs, jambs + (jambs.mean(axis=0) - jambs) * (0.98 - 0.9 * opened)], axis=1)
    return panels(leaves, 0.0, (0, 0.9), 0.06, to_tint(mixed(theme.source, theme.floor, 0.35)))
