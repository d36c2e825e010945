"""The maps of density and force in the report of a run."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from app.output.report.parts import Figure
from app.output.report.pictures import picture
from app.render.storeys import compute_ground_bounds, is_on_level
from simcore.arrays import Doubles, Floats
from simcore.formats.measurements import Table
from simcore.frame import FloorMap, empty_frame
from simcore.models import MODELS
from simcore.replay.recordings import Recording
from simcore.scene.elements import GROUND
from simcore.scene.schema import Scene

_LOOKS = 200  # frames that the map of forces is made from, at most
_NOTABLE = 200.0  # N, below which a level gets no map of forces
_PATCH, _MOST_PATCHES = 0.4, 400  # m, and along a side


def _get_bounds(scene: Scene) -> Doubles:
    return np.reshape(compute_ground_bounds(scene), (2, 2))


def _usual_patch(bounds: Doubles) -> float:
    return max(_PATCH, np.ptp(bounds, axis=0).max() / _MOST_PATCHES)


def _highest(name: str, bounds: Doubles, patch: float, points: Doubles, values: Doubles | Floats) -> FloorMap:
    """Of values at some points, in square patches over the floor."""
    low = bounds[0] - patch / 100
    columns, rows = np.ceil((bounds[1] - low) / patch).astype(int) + 1
    most = np.zeros((rows, columns), np.float32)
    places = ((points - low) / patch).astype(int).clip(0, (columns - 1, rows - 1))
    np.fmax.at(most, (places[:, 1], places[:, 0]), values)
    return FloorMap(name, most, (*low, *(low + patch * np.array([columns, rows]))))


def _draw(scene: Scene, maps: Mapping[str, FloorMap], time: float, caption: str) -> dict[str, list[Figure]]:
    found = {}
    for level, own in maps.items():
        frame = empty_frame(time, floor_map=own, level_maps={level: own} if scene.levels else {})
        view: dict[str, Any] = {"floor_map": own.name, "force_chains": False, "wall_loads": False, "level": level}
        found[level] = [picture(scene, frame, caption, **view)]
    return found


def map_densities(scene: Scene, table: Table, time: float) -> dict[str, list[Figure]]:
    """Return each level's map of the highest density at each place, from a run's table `map`."""
    if not table.get("x_m"):
        return {}
    points, peaks, bounds = (
        np.column_stack([table["x_m"], table["y_m"]]),
        np.array(table["peak_density"]),
        _get_bounds(scene),
    )
    levels = np.array(table.get("building_level", [GROUND] * len(peaks)))
    steps = np.concatenate([np.abs(np.diff(each)).round(3) for each in points.T])
    sizes, counts = np.unique(steps[steps > 0], return_counts=True)
    pitch = float(sizes[counts.argmax()] if scene.levels else sizes.min()) if len(sizes) else _usual_patch(bounds)
    pitch = max(pitch, np.ptp(bounds, axis=0).max() / (10 * _MOST_PATCHES))
    maps = {
        level: _highest("peak_density", bounds, pitch, points[own], peaks[own])
        for level in scene.elevations
        if (own := levels == level).any()
    }
    return _draw(scene, maps, time, "The highest density at each place.")


def map_forces(scene: Scene, recording: Recording | None) -> dict[str, list[Figure]]:
    """Return the map of the highest load on anyone, for each level on which people were pressed."""
    model, bounds = MODELS[scene.model.kind], _get_bounds(scene)
    if recording is None or model.continuum or model.load_channel not in recording.at(0).channels:
        return {}
    times = np.linspace(0, recording.end, min(_LOOKS, round(recording.end * recording.fps) + 1))
    maps: dict[str, FloorMap] = {}
    for frame in map(recording.at, times.tolist()):
        for level in scene.elevations:
            own, loads = is_on_level(scene, frame, level), frame.channels[model.load_channel]
            now = _highest(model.load_channel, bounds, _usual_patch(bounds), frame.positions[own], loads[own])
            np.maximum(maps.setdefault(level, now).values, now.values, out=maps[level].values)
    caption = "How hard people were pressed at each place, by the model's own measure: "
    worst = max(each.values.max() for each in maps.values())
    least = _NOTABLE if model.mechanical else max(worst, 1e-9)  # other models have units of their own
    maps = {level: each for level, each in maps.items() if each.values.max() >= least}
    return _draw(scene, maps, recording.end, caption + f"the highest in {len(times)} frames.")
