"""From a file of footage to a scene that is set up for learning, and from that to what it shows."""

import base64
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import shapely

from simcore.errors import InputError
from simcore.formats import measured
from simcore.learn import video
from simcore.learn.observation import Observation
from simcore.learn.overhead import Overhead, floor_seen
from simcore.scene.checking import checked_scene
from simcore.scene.footage import Footage
from simcore.scene.schema import FORMAT, VERSION, Scene

USUAL_WIDTH = 8.0  # m across a video that has no scale yet
FRAME, TRACKS = "video frame", "measured paths"
"""The names of the elements that show footage in the editor."""
_MARGIN = 0.5  # m of floor round trajectories that come without one
_MOST_SHOWN = 6000  # rows of tracks


def is_footage(path: Path) -> bool:
    return path.suffix.lower() in (*video.SUFFIXES, *measured.SUFFIXES)


def is_video(path: Path) -> bool:
    return path.suffix.lower() not in measured.SUFFIXES


def points_across(clip: video.Video, metres: float) -> list[tuple[float, ...]]:
    return [(0, clip.height, 0, 0), (clip.width, clip.height, metres, 0)]


def scene_with(footage: Footage | Mapping[str, Any], plan: Scene | None = None) -> Scene:
    """A plan with footage laid under it. Without one, the floor is all that the footage covers."""
    keys: dict[str, Any] = {"format": FORMAT, "version": VERSION, "walkable": shapely.box(0, 0, 1, 1)}
    own = checked_scene(keys | {"footage": footage}).footage
    assert own is not None
    key, element, floor = _of_video(own) if own.video else _of_tracks(own)
    if plan is None:
        keys |= {"title": Path(own.source).stem, "walkable": floor, "model": {"kind": "crowd_mpm"}}
    others = [each for each in getattr(plan, key, ()) if each.name != element["name"]]
    return checked_scene(keys | dict(plan or {}) | {key: [*others, element], "footage": own})


def _of_video(footage: Footage) -> tuple[str, dict[str, Any], Any]:
    clip = video.Video(Path(footage.source))
    if footage.start >= clip.duration + 1:
        raise InputError(f"{footage.source}: ends at {clip.duration:.1f} s, before the start at {footage.start:g} s")
    floor = floor_seen(footage, clip.width, clip.height)
    (left, bottom, right, top), end = floor.bounds, min(footage.end or clip.duration, clip.duration)
    picture = Overhead(footage, clip.width, clip.height, floor.bounds).picture(clip.frame_at((footage.start + end) / 2), 88)
    shape = shapely.Polygon([(left, bottom), (right, bottom), (right, top), (left, top)])
    image = base64.b64encode(picture).decode()
    return "backdrops", {"name": FRAME, "shape": shape, "image": image, "opacity": 0.85, "locked": True}, floor


def _of_tracks(footage: Footage) -> tuple[str, dict[str, Any], Any]:
    ids, times, places, floor = measured.read_measured(Path(footage.source), footage.fps, footage.unit)
    every, numbers = 1 + len(ids) // _MOST_SHOWN, (ids[1:] != ids[:-1]).cumsum().tolist()
    rows = zip((times - times.min()).round(3).tolist(), [0, *numbers], *places.round(3).T.tolist(), strict=True)
    around = shapely.box(*(places.min(axis=0) - _MARGIN).round(1), *(places.max(axis=0) + _MARGIN).round(1))
    return "tracks", {"name": TRACKS, "table": list(rows)[::every], "locked": True}, floor or around


def found_again(scene: Scene, home: Path | None) -> Scene:
    """With footage that has moved looked for beside the scene's file."""
    if scene.footage is None or home is None:
        return scene
    given = Path(scene.footage.source.replace("\\", "/"))
    path = next((each for each in (home.parent / given, home.parent / given.name) if each.is_file()), None)
    return scene.model_copy(update={"footage": scene.footage.model_copy(update={"source": str(path)})}) if path else scene


def observe(scene: Scene, progress: Callable[[float], None] = lambda share: None) -> Observation:
    from simcore.learn.flow import observe_video
    from simcore.learn.tracks import observe_tracks

    if (footage := scene.footage) is None:
        raise InputError('the scene has no "footage" to learn from')
    if footage.video:
        return observe_video(scene, Path(footage.source), progress)
    return observe_tracks(scene, measured.read_measured(Path(footage.source), footage.fps, footage.unit))
