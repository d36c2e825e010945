"""From a video to moments: dense optical flow, its velocity field, and people where the crowd is."""

import math
from collections.abc import Generator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from simcore.arrays import Flags, Floats
from simcore.errors import InputError
from simcore.learn.events import ReadingProgress
from simcore.learn.fields import faded
from simcore.learn.observation import MOST_MOMENTS, NUMPY, Observation, ObservedFrame, raster_over, too_long
from simcore.learn.overhead import Overhead, floor_seen
from simcore.learn.video import Image, Video, opencv
from simcore.people.placement import lattice
from simcore.scene.layout import build_floor
from simcore.scene.schema import Scene
from simcore.space.floor import shrunk

_EVERY, _LONGEST_GAP = 0.3, 1.5  # s between the frames that are compared
_SAMPLES = 0.1  # m between the pixels that go to the grid
_CHANGE = 7  # grey levels by which a patch changes where the crowd is
_PATCH, _GAP, _SPECK = 0.1, 0.45, 0.25  # m: that patch; gaps that are still crowd; spots that are not
_LEAST_SEEN = 0.3  # of a node's pixels


class _Still(NamedTuple):
    time: float
    grey: Image
    usable: Flags


def observe_video(scene: Scene, path: Path) -> Generator[ReadingProgress, None, Observation]:
    """Read the optical flow of a video.

    A moment has the flow since the frame before it. A frame that repeats the last counts as dropped.
    """
    assert scene.footage is not None
    video, footage, cv = Video(path), scene.footage, opencv()
    camera, before, moments, frames = _Camera(scene, video), None, list[ObservedFrame](), 0
    for time, image in video.frames(footage.start, footage.end, _EVERY):
        yield ReadingProgress(
            (time - footage.start) / max(min(footage.end or math.inf, video.duration) - footage.start, 1e-3)
        )
        usable, frames = camera.overhead.usable(image), frames + 1
        now = _Still(time, _filled(cv.cvtColor(camera.overhead.view(image), cv.COLOR_BGR2GRAY), usable), usable)
        if before is not None and cv.absdiff(now.grey, before.grey)[usable & before.usable].max(initial=0) < _CHANGE:
            continue
        if before is not None and time - before.time <= _LONGEST_GAP:
            moments.append(camera.moment(before, now)._replace(picture=camera.overhead.picture(image)))
            if len(moments) > MOST_MOMENTS:
                raise too_long(path)
        before = now
    if frames > 2 and not moments:
        raise InputError(
            f"{path}: nothing moves in the chosen time and region, or its frames are over {_LONGEST_GAP:g} s apart"
        )
    return Observation(scene, camera.region, camera.raster, moments).check(path)


def _filled(grey: Image, usable: Flags) -> Image:
    """With what lies round each masked pixel in its place, so that an overlay's edges are not followed."""
    cv, weights = opencv(), usable.astype(np.float32)
    around = cv.GaussianBlur(grey * weights, (0, 0), 3) / (cv.GaussianBlur(weights, (0, 0), 3) + 1e-6)
    return np.where(usable, grey, around.astype(np.uint8))


class _Camera:
    """What is the same for every frame."""

    def __init__(self, scene: Scene, video: Video) -> None:
        assert scene.footage is not None
        self._cv, footage, floor = opencv(), scene.footage, build_floor(scene)
        self.region = floor.area.intersection(floor.local(floor_seen(footage, video.width, video.height)))
        self.raster = raster_over(self.region, footage.source)
        self.overhead = Overhead(footage, video.width, video.height, floor.in_scene(self.region).bounds)
        self._scale = float(self.overhead.scales[0])
        self._stride = stride = max(round(_SAMPLES * self._scale), 1)
        self._points = (self.overhead.places(stride).reshape(-1, 2) - floor.origin).astype(np.float32)
        self._on_floor = shapely.intersects_xy(self.region, self._points)
        self._stencils = self.raster.stencils(NUMPY, self._points)
        self._all = self._sums(self._on_floor[:, None])[:, 0]
        self._people = footage.density * (stride / self._scale) ** 2  # to a sample
        spots = lattice(shrunk(self.region, 0.15), math.sqrt(2 / (math.sqrt(3) * footage.density)))
        pixels = (spots + floor.origin - (self.overhead.bounds[0], self.overhead.bounds[3])) * self.overhead.scales
        self._spots, self._spot_pixels = spots.astype(np.float32), tuple(pixels.astype(int).T[::-1])
        self._tracker = self._cv.DISOpticalFlow_create(self._cv.DISOPTICAL_FLOW_PRESET_MEDIUM)

    def moment(self, before: _Still, now: _Still) -> ObservedFrame:
        usable, every = now.usable & before.usable, np.s_[self._stride // 2 :: self._stride]
        crowd = self._crowd(before.grey, now.grey, usable)
        moved = -self._tracker.calc(now.grey, before.grey, None) * crowd[..., None]  # bare floor has nothing to follow
        flow = (moved[every, every].reshape(-1, 2) / self.overhead.scales / (now.time - before.time)).astype(np.float32)
        known = usable[every, every].ravel() & self._on_floor
        people = self._people * (crowd[every, every].ravel() & known)[:, None]
        sums = self._sums(np.column_stack([known, people, people * flow]))
        share = sums[:, 0] / np.maximum(self._all, 1e-6)
        field = faded(sums[:, 1:] / np.maximum(share, _LEAST_SEEN)[:, None])
        spots = self._spots[crowd[self._spot_pixels]]
        felt = self.raster.at(NUMPY, sums[:, 1:], spots)
        velocities = felt[:, 1:] / (felt[:, :1] + 1e-6)
        return ObservedFrame(now.time, spots, velocities, field, share > _LEAST_SEEN, self._points[known], flow[known])

    def _sums(self, amounts: np.ndarray) -> Floats:
        return NUMPY.scatter(*self._stencils, amounts, self.raster.size)

    def _crowd(self, before: Image, now: Image, usable: Flags) -> Flags:
        """Where the picture changes, since even people who stand sway. A change of exposure does not count."""
        cv, weights = self._cv, usable.astype(np.float32)
        change = now.astype(np.float32) - before
        change = np.abs(change - np.median(change[::4, ::4])) * weights
        patch, gap, speck = (max(round(each * self._scale), 1) | 1 for each in (_PATCH, _GAP, _SPECK))
        crowd = (cv.blur(change, (patch, patch)) > _CHANGE * cv.blur(weights, (patch, patch)) + 1e-3).astype(np.uint8)
        for operation, size in ((cv.MORPH_OPEN, patch), (cv.MORPH_CLOSE, gap), (cv.MORPH_OPEN, speck)):
            crowd = cv.morphologyEx(crowd, operation, cv.getStructuringElement(cv.MORPH_ELLIPSE, (size, size)))
        return crowd > 0
