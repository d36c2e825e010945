"""From measured trajectories to moments."""

import numpy as np
import shapely

from simcore.arrays import Doubles, Flags
from simcore.formats.measured import MeasuredTrajectories
from simcore.learn.observation import MOST_MOMENTS, NUMPY, Observation, ObservedFrame, raster_over, too_long
from simcore.scene.layout import build_floor
from simcore.scene.schema import Scene

_EVERY = 0.2  # s between moments, at least
SPAN = 0.4  # s over which a velocity is taken
_MARGIN = 0.3  # m round the tracks that counts as seen


def observe_tracks(scene: Scene, measured: MeasuredTrajectories, span: float = SPAN) -> Observation:
    """Times count from the first frame. Velocities look back, so that a forecast is told nothing of its future."""
    assert scene.footage is not None
    footage, floor = scene.footage, build_floor(scene)
    times, places = measured.times - measured.times.min(), measured.positions - floor.origin
    velocities, known = _velocities(measured.ids, times, places, span)
    covered = shapely.box(*places.min(axis=0) - _MARGIN, *places.max(axis=0) + _MARGIN)
    region = floor.area.intersection(covered)
    raster = raster_over(region, footage.source)
    seen = shapely.dwithin(region, shapely.points(raster.places), _MARGIN)
    usable = known & (times >= footage.start) & (times <= (footage.end or np.inf))
    rows = np.flatnonzero(usable & shapely.intersects_xy(region.buffer(_MARGIN), places))
    rows, moments = rows[np.argsort(times[rows], kind="stable")], list[ObservedFrame]()
    for own in np.split(rows, np.flatnonzero(np.diff(times[rows]) > 1e-6) + 1) if len(rows) else ():
        if not moments or times[own[0]] > moments[-1].time + _EVERY - 1e-6:
            here, moving = places[own].astype(np.float32), velocities[own].astype(np.float32)
            field = raster.field(NUMPY, here, moving)
            moments.append(ObservedFrame(float(times[own[0]]), here, moving, field, seen, here, moving))
            if len(moments) > MOST_MOMENTS:
                raise too_long(footage.source)
    return Observation(scene, region, raster, moments).check(footage.source)


def _velocities(ids: Doubles, times: Doubles, places: Doubles, span: float) -> tuple[Doubles, Flags]:
    """None is known where someone is first seen."""
    velocities, known = np.zeros_like(places), np.append(False, np.diff(ids) == 0)
    for own in np.split(np.arange(len(ids)), np.flatnonzero(~known)[1:]):
        then = np.maximum(times[own] - span, times[own[0]])
        earlier = np.column_stack([np.interp(then, times[own], along) for along in places[own].T])
        velocities[own] = (places[own] - earlier) / np.maximum(times[own] - then, 1e-9)[:, None]
    return velocities, known
