"""Scenes and helpers that many tests share."""

import os
from pathlib import Path

import numpy as np
import pytest
import shapely
from shapely import box

from simcore import Simulation, load_scene

ROOT = Path(__file__).resolve().parents[1]
SAMPLES = ROOT / "tests" / "samples"

ONE_DOOR = {
    "format": "jostle-scene",
    "version": 1,
    "title": "One door",
    "notes": "Markdown shown beside the scene.",
    "seed": 1,
    "duration": 300,
    "model": {"kind": "sph_crowd", "profile": "sph", "max_rest_density": 5},
    "walkable": "POLYGON ((0 0, 10 0, 10 4.5, 13 4.5, 13 5.5, 10 5.5, 10 10, 0 10, 0 0))",
    "obstacles": [
        {"name": "pillar", "shape": "POLYGON ((7 4, 8 4, 8 5, 7 5, 7 4))"},
        {"name": "rail", "shape": "LINESTRING (4 0, 4 2)"},
    ],
    "exits": [{"name": "street", "shape": "POLYGON ((12 4.5, 13 4.5, 13 5.5, 12 5.5, 12 4.5))"}],
    "groups": [
        {"name": "audience", "area": "POLYGON ((0 3, 6 3, 6 10, 0 10, 0 3))", "count": 80, "route": ["street"]},
        {"name": "staff", "positions": [[1, 1], [2, 1]]},
    ],
    "gauges": [{"name": "door", "shape": "LINESTRING (10 4.5, 10 5.5)"}],
}


def keep_state_in(folder, monkeypatch):
    """Logs and copies for recovery go to this folder, on Linux and on Windows."""
    for name in ("XDG_STATE_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA"):
        monkeypatch.setenv(name, str(folder))


def one_door(**keys):
    return load_scene(ONE_DOOR | keys)


def scene(**keys):
    """A bare 20 by 10 m hall, unless told otherwise."""
    return load_scene({"format": "jostle-scene", "version": 1, "walkable": box(0, 0, 20, 10)} | keys)


def hall_with_a_lobby(people=60, **keys):
    """The narrow door from the hall to the lobby is the bottleneck, and the wide one to the street is none."""
    doors = {"hall door": "LINESTRING (8 4, 8 4.8)", "street": "LINESTRING (14 1, 14 3)"}
    drawing = {
        "walkable": box(0, 0, 14, 9),
        "rooms": [{"name": "hall", "shape": box(0, 0, 8, 9)}],
        "doors": [{"name": name, "shape": shape} for name, shape in doors.items()],
        "groups": [{"name": "guests", "area": box(2, 1, 7.5, 8), "count": people}],
    }
    return scene(**drawing | keys)


def scene_of_discs(**keys):
    """The same, with a model whose people are all alike and have no shape."""
    return scene(**{"model": {"kind": "sph_crowd"}} | keys)


def shapes(*geometries):
    return [{"shape": geometry} for geometry in geometries]


def by_id(frame, values=None):
    """A frame's positions, or some other values of its people, in order of id."""
    return (frame.positions if values is None else values)[np.argsort(frame.ids)]


def walls_of(scene):
    parts = [scene.walkable, *(obstacle.shape for obstacle in scene.obstacles)]
    return shapely.union_all([part.boundary if part.area else part for part in parts])


def shared_data(*parts):
    """Experiments' data is not part of the project. JOSTLE_DATA names its folder; without it, the test is skipped."""
    path = Path(os.environ.get("JOSTLE_DATA", ROOT / "data"), *parts)
    return path if path.exists() else pytest.skip(f"no {Path(*parts)} under JOSTLE_DATA")


def disc(id, x, y, radius=0.2, **keys):
    return {"id": id, "position": (x, y), "disks": [(0, 0, radius)]} | keys


def few_bodies(*bodies, model=(), **keys):
    """Given bodies in the bare hall, each under their own constant force."""
    return scene(model={"kind": "bodies", "decision": "constant", **dict(model)}, groups=[{"bodies": bodies}], **keys)


def frame_at(scene, time, **options):
    simulation = Simulation(scene, **options)
    simulation.run(until=time)
    return simulation.frame()


def fluid_scene(floor=(4, 2), *, model=(), **keys):
    """A small tank of still air, unless told otherwise."""
    return scene(**{"walkable": box(0, 0, *floor), "model": {"kind": "fluid", "cells": 64, **dict(model)}} | keys)


def fluid_at(scene, time, **options):
    simulation = Simulation(scene, **options)
    simulation.run(until=time)
    return simulation.frame().fluid
