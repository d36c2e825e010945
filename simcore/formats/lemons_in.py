"""From a LEMONS case to a scene."""

import math
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from simcore.errors import InputError
from simcore.formats.lemons_xml import CaseFiles, Node
from simcore.limits import FARTHEST, WIDEST_SITE
from simcore.parameters import quoted
from simcore.people.materials import Materials
from simcore.scene.bodies import Body, Spring
from simcore.scene.checking import checked
from simcore.scene.schema import FORMAT, VERSION, Scene

_DURATION = 10.0  # s: the files give none
_TRAVEL_TIME = 30.0  # s for which an open floor has room
_MARGIN = 2.0  # m
_NOTES = "Imported from LEMONS files. Each person keeps the force and torque that the files give them."
_OPEN_FLOOR = " The outline is Jostle's own: the case is open, or larger than a site can be."


class _Wall(NamedTuple):
    id: int
    material: str
    corners: list[tuple[float, float]]


def compute_heading(disks: np.ndarray) -> float:
    """Return the angle of the normal to the line from the first disk, the left shoulder, to the last."""
    dx, dy = disks[0, :2] - disks[-1, :2]
    return math.atan2(-dx, dy) if dx or dy else 0.0


def read_lemons(source: str | PathLike[str]) -> Scene:
    """Return the scene of a LEMONS case. Raises InputError.

    Args:
        source: A folder or a zip of its XML files.
    """
    files = CaseFiles(Path(source))
    agents, geometry = files.root("Agents.xml", "Agents"), files.root("Geometry.xml", "Geometry")
    materials = _materials(files.root("Materials.xml", "Materials"))
    bodies = _bodies(agents, files.root("AgentDynamics.xml", "Agents"), materials)
    walls = _walls(geometry, materials)
    outline = _outline(walls, bodies)
    case: dict[str, Any] = {"outline": outline and outline.id}
    if size := geometry.first("Dimensions"):
        case["dimensions"] = size.number("Lx"), size.number("Ly")
    if (parameters := files.optional_root("Parameters.xml", "Parameters")) and (times := parameters.first("Times")):
        case |= {"time_step": times.number("TimeStep"), "mechanical_step": times.number("TimeStepMechanical")}
    interactions = files.optional_root("AgentInteractions.xml", "Interactions")
    usual = {
        "people": next((body.materials[0] for body in bodies), materials.people),
        "walls": next((wall.material for wall in (outline, *walls) if wall), materials.walls),
    }
    scene = {
        "format": FORMAT,
        "version": VERSION,
        "title": files.source.resolve().name.removesuffix(".zip"),
        "notes": _NOTES + _OPEN_FLOOR * (outline is None),
        "duration": _DURATION,
        "model": {"kind": "bodies", "decision": "constant"},
        "view": {"colour_by": "compression"},
        "materials": materials.model_copy(update=usual),
        "walkable": shapely.Polygon(outline.corners) if outline else _open_floor(walls, bodies),
        "obstacles": [
            {
                "name": f"wall {wall.id}",
                "id": wall.id,
                "material": wall.material,
                "shape": shapely.LineString(wall.corners),
            }
            for wall in walls
            if wall is not outline
        ],
        "groups": [{"name": "agents", "bodies": bodies}],
        "contacts": _springs(interactions, bodies) if interactions else [],
        "lemons": case,
    }
    return checked(Scene, scene, source)


def _materials(root: Node) -> Materials:
    kinds = [
        {
            "name": node.text("Id"),
            "young_modulus": node.number("YoungModulus"),
            "shear_modulus": node.number("ShearModulus"),
        }
        for node in root.one("Intrinsic").all("Material")
    ]
    pairs = [
        {
            "first": node.text("Id1"),
            "second": node.text("Id2"),
            "normal_damping": node.number("GammaNormal"),
            "tangential_damping": node.number("GammaTangential"),
            "friction": node.number("KineticFriction"),
        }
        for node in root.one("Binary").all("Contact")
    ]
    if not kinds:
        raise root.error("it lists no <Material>")
    any_name = kinds[0]["name"]
    return checked(Materials, {"people": any_name, "walls": any_name, "kinds": kinds, "pairs": pairs}, root.where)


def _material(node: Node, materials: Materials) -> str:
    try:
        return materials.names[materials.number(node.text("MaterialId"))]
    except InputError:
        raise
    except ValueError as error:
        raise node.error(f"in Materials.xml, {error}") from None


def _by_id(root: Node, tag: str) -> dict[int, Node]:
    nodes: dict[int, Node] = {}
    for node in root.all(tag):
        if nodes.setdefault(node.whole("Id"), node) is not node:
            raise node.error("this Id is given twice")
    return nodes


def _bodies(agents: Node, dynamics: Node, materials: Materials) -> list[Body]:
    static, moving = _by_id(agents, "Agent"), _by_id(dynamics, "Agent")
    for extra in moving.keys() - static.keys():
        raise moving[extra].error("Agents.xml has no agent with this Id")
    bodies = []
    for number, agent in static.items():
        if number not in moving:
            raise dynamics.error(f'the <Agent> with Id="{number}", which Agents.xml lists, is missing')
        state, drive = moving[number].one("Kinematics"), moving[number].first("Dynamics")
        body = {
            "id": number,
            "position": state.pair("Position"),
            "heading": state.number("Theta", 0.0),
            "velocity": state.pair("Velocity", optional=True),
            "spin": state.number("Omega", 0.0),
            "mass": agent.number("Mass"),
            "height": agent.number("Height", 1.75),
            "force": drive.pair("Fp", optional=True) if drive else (0, 0),
            "torque": drive.number("Mp", 0.0) if drive else 0,
            **_shapes(agent, materials),
        }
        given = {"inertia": "MomentOfInertia", "floor_damping": "FloorDamping", "turn_damping": "AngularDamping"}
        body |= {key: agent.number(name) for key, name in given.items() if name in agent}
        bodies.append(checked(Body, body, agent.where))
    return bodies


def _shapes(agent: Node, materials: Materials) -> dict[str, Any]:
    shapes = list(agent.all("Shape"))
    kinds = [shape.text("Type").lower() if "Type" in shape else "disk" for shape in shapes]
    names = [_material(shape, materials) if "MaterialId" in shape else materials.people for shape in shapes]
    with_material = {"materials": names[:1] if len(set(names)) == 1 else names}
    if kinds == ["rectangle"] * 2:
        sides = np.array([[shape.number(side) for side in ("min_x", "min_y", "max_x", "max_y")] for shape in shapes])
        boxes = np.hstack([sides[:, 2:] + sides[:, :2], sides[:, 2:] - sides[:, :2]]) / 2
        return {"boxes": boxes[np.argsort(-boxes[:, 2], kind="stable")].round(12).tolist(), **with_material}
    if set(kinds) != {"disk"}:
        found = ", ".join(map(quoted, kinds)) or "missing"
        raise agent.error(f"its shapes are {found}; give disks, or the two rectangles of a cyclist")
    disks = np.array([(*shape.pair("Position"), shape.number("Radius")) for shape in shapes])
    if np.abs(disks).max() > FARTHEST:
        raise agent.error(f"its disks measure {np.abs(disks).max():g} m; give them in metres")
    cos, sin = math.cos(compute_heading(disks)), math.sin(compute_heading(disks))
    disks[:, :2] = disks[:, :2] @ np.array([[cos, -sin], [sin, cos]])
    return {"disks": (disks.round(12) + 0.0).tolist(), **with_material}


def _walls(geometry: Node, materials: Materials) -> list[_Wall]:
    walls = []
    for number, node in _by_id(geometry, "Wall").items():
        corners = [corner.pair("Coordinates") for corner in node.all("Corner")]
        if len(set(corners)) < 2:
            raise node.error("a wall needs at least two different corners")
        walls.append(_Wall(number, _material(node, materials), corners))
    return walls


def _outline(walls: list[_Wall], bodies: list[Body]) -> _Wall | None:
    """The outermost closed wall that holds everyone and is small enough for a site."""
    centres, found = shapely.MultiPoint([body.position for body in bodies]), []
    for wall in walls:
        if len(wall.corners) > 3 and wall.corners[0] == wall.corners[-1]:
            area = shapely.Polygon(wall.corners)
            fits = 0.5 <= np.ptp(wall.corners, axis=0).max() <= WIDEST_SITE
            if fits and area.is_valid and (centres.is_empty or area.covers(centres)):
                found.append((area.area, wall))
    return max(found)[1] if found else None


def _open_floor(walls: list[_Wall], bodies: list[Body]) -> Geometry:
    """A box round the people, as far as they could get on their own, and the walls of a usual size."""
    points = [corner for wall in walls if np.ptp(wall.corners, axis=0).max() < 1000 for corner in wall.corners]
    for body in bodies:
        coasting = min(1 / max(body.floor_damping or 4.5 * (body.floor_damping is None), 1e-9), _TRAVEL_TIME)
        travel = (np.array(body.force or 0) / body.mass * _TRAVEL_TIME + body.velocity) * coasting
        points += [body.position, tuple(body.position + travel.clip(-7 * _TRAVEL_TIME, 7 * _TRAVEL_TIME))]
    low, high = np.min(points or [(0, 0)], axis=0), np.max(points or [(0, 0)], axis=0)
    return shapely.box(*np.floor(low - _MARGIN), *np.ceil(high + _MARGIN))


def _springs(root: Node, bodies: list[Body]) -> list[Spring]:
    shapes, springs = {body.id: len(body.disks or body.boxes) for body in bodies}, []
    for agent in root.all("Agent"):
        found: list[tuple[Node, dict[str, Any]]] = [
            (node, {"disk": node.whole("ParentShape"), "other": other.whole("Id"), "part": node.whole("ChildShape")})
            for other in agent.all("Agent")
            for node in other.all("Interaction")
        ]
        found += [
            (node, {"disk": node.whole("ShapeId"), "wall": node.whole("WallId"), "part": node.whole("CornerId")})
            for node in agent.all("Wall")
        ]
        for node, keys in found:
            vectors = {"slip": "TangentialRelativeDisplacement", "normal_force": "Fn", "tangential_force": "Ft"}
            keys |= {key: node.pair(name, optional=True) for key, name in vectors.items()}
            spring = checked(Spring, {"id": agent.whole("Id"), **keys}, node.where)
            for person, disk in ((spring.id, spring.disk), (spring.other, spring.part)):
                if person is not None and disk >= shapes.get(person, 0):
                    raise node.error(f'Agents.xml has no agent with Id="{person}" and a shape {disk}')
            springs.append(spring)
    return springs
