"""What a continuum's plots set beside the kinematic wave theory: states, trajectories, and where a queue began."""

import numpy as np

from simcore.arrays import Doubles, Flags, Floats
from simcore.frame import ContinuumStates
from simcore.measure.strips import Axis, along
from simcore.people.crowd import People
from simcore.state import Stateful

TRACKS = 24
_STATES = 60  # in each sample, and others in the next


def _in_strip(axis: Axis, distance: Floats, aside: Floats) -> Flags:
    return (distance >= 0) & (distance <= axis.length) & (np.abs(aside) <= axis.width / 2)


def pick_tracked_rows(axis: Axis, people: People) -> np.ndarray:
    """Rows whose places are spread evenly along a strip, each near to its middle line."""
    distance, aside = along(axis, people.x, people.y)
    rows = np.flatnonzero(_in_strip(axis, distance, aside))
    if not len(rows):
        return rows
    stations = np.linspace(distance[rows].min(), distance[rows].max(), TRACKS)
    return np.unique([rows[np.abs(distance[rows] - each + 0.3j * aside[rows]).argmin()] for each in stations])


def queue_front(
    axis: Axis, people: People, densities: Floats, spacing: float, critical: float
) -> tuple[float, float] | None:
    """Metres along a strip to the head of a congested crowd that wants to go one way along it, and that way's sign."""
    distance, aside = along(axis, people.x, people.y)
    inside = _in_strip(axis, distance, aside)
    onward = (people.desired_x * axis.along_x + people.desired_y * axis.along_y)[inside]
    if not len(onward) or abs(onward.mean()) < 0.8 or densities[inside].mean() <= critical:
        return None
    sign = float(np.sign(onward.mean()))
    return sign * float((sign * distance[inside]).max() + spacing / 2), sign


def sample_states(
    tick: int, densities: Floats, people: People, tracks: Doubles, front: tuple[float, float] | None
) -> ContinuumStates:
    stride = len(densities) // _STATES + 1
    some = slice(tick * 7 % stride, None, stride)
    return ContinuumStates(densities[some].copy(), np.hypot(people.vx[some], people.vy[some]), tracks, front)


class ParcelTracks(Stateful):
    """Follows some parcels. Those that leave the scene make way for others."""

    STATE = ("_ids",)

    def __init__(self, axis: Axis, people: People) -> None:
        self._ids, rows = np.full(TRACKS, -1, np.int32), pick_tracked_rows(axis, people)
        self._ids[: len(rows)] = people.id[rows]

    def follow(self, axis: Axis, tick: int, people: People) -> Doubles:
        """Metres along the strip; NaN for a track that has ended, for one sample at least."""
        rows = np.flatnonzero(np.isin(people.id, self._ids))
        places = dict(zip(people.id[rows].tolist(), along(axis, people.x[rows], people.y[rows])[0], strict=True))
        found = np.array([places.get(each, np.nan) for each in self._ids.tolist()], float)
        if tick % 10 == 0 and len(people.id) and people.id.max() > self._ids.max() and np.isnan(found).any():
            self._ids[np.isnan(found).argmax()] = people.id.max()
        return found
