"""Footage of our own making."""

import cv2
import numpy as np
from shapely import box

from simcore import Simulation
from simcore.learn.sources import scene_with
from tests.support import scene

PER_METRE = 40  # pixels
SIZE = 240, 160
SCALE = [(0, SIZE[1], 0, 0), (PER_METRE, SIZE[1], 1, 0)]


def band_at(time, speed=0.4):
    """A blotchy crowd from y = 1 to 3 m, as wide as the picture, that moves along x over a bare floor."""
    blotches = cv2.resize(np.random.default_rng(1).integers(0, 255, (12, 90), np.uint8), (720, 80), interpolation=2)
    picture = np.full((SIZE[1], SIZE[0], 3), 90, np.uint8)
    picture[40:120] = np.roll(blotches, round(time * speed * PER_METRE), axis=1)[:, : SIZE[0], None]
    return picture


def write_video(path, pictures, fps=2.5):
    writer = cv2.VideoWriter(str(path), cv2.VideoWriter_fourcc(*"FFV1"), fps, pictures[0].shape[1::-1])
    for picture in pictures:
        writer.write(picture)
    writer.release()
    return path


def band_video(folder, frames=30):
    return write_video(folder / "band.avi", [band_at(number / 2.5) for number in range(frames)])


def video_scene(path, **keys):
    return scene_with({"source": str(path), "points": SCALE} | keys)


def hall(**keys):
    floor = box(0, 0, 6, 4).union(box(6, 1.5, 8, 2.5))
    return scene(walkable=floor, exits=[{"shape": box(7.5, 1.5, 8, 2.5)}], **keys)


def write_tracks(path, speed=0.35, seconds=12):
    """Of a slow crowd in the `hall`, as PeTrack writes them."""
    crowd = [{"area": box(0, 0, 4, 4), "count": 30}]
    run = Simulation(hall(model={"kind": "crowd_mpm", "walking_speed": speed}, groups=crowd, duration=seconds))
    rows = [
        f"{id}\t{number}\t{x:.4f}\t{y:.4f}\t1.7"
        for number, frame in enumerate(run.frames(fps=5))
        for id, (x, y) in zip(frame.ids, frame.positions, strict=True)
    ]
    path.write_text("\n".join(["# framerate: 5 fps", "# id frame x/m y/m z/m", *rows]))
    return path
