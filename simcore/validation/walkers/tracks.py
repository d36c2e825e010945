"""Everyone's positions on one clock, so that the same code measures a filmed crowd and a simulated one."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from simcore.arrays import Doubles
from simcore.frame import Frame

FPS = 10
X, Y = 0, 1
Bounds = tuple[float, float, float, float]

_SWAY = 5  # frames to either side over which differences are taken, which removes the sway of heads
_SHORTEST = 6  # frames in a track that counts


class FirstCrossings(NamedTuple):
    """Each person's first crossing of a line. Both are NaN for someone who never crosses it."""

    times: Doubles
    places: Doubles
    """Along the line."""

    @property
    def flow(self) -> float:
        """People a second, between the 10th and the 90th percentile of the times."""
        if (count := np.isfinite(self.times).sum()) <= 5:
            return 0.0
        return float(0.8 * count / np.ptp(np.nanpercentile(self.times, [10, 90])))

    @property
    def steady_frames(self) -> range:
        """The frames in which the middle half of the people cross."""
        if not np.isfinite(self.times).any():
            return range(1)
        start, end = np.nanpercentile(self.times, [25, 75]) * FPS
        return range(int(np.ceil(start)), int(end) + 1)

    def mean_time_to(self, other: "FirstCrossings") -> float:
        seconds = np.abs(other.times - self.times)
        return float(np.nanmean(seconds)) if np.isfinite(seconds).any() else np.inf


class AreaFigures(NamedTuple):
    """The density in people per m², speed in m/s and acceleration in m/s² within an area."""

    density: float
    """People per m², by head count."""
    speed: float
    acceleration: float
    """The root mean square, in m/s²."""


class Tracks:
    """The trajectories of a crowd, in metres."""

    def __init__(self, positions: Doubles) -> None:
        """`positions` has the shape (frames, people, 2), and is NaN where someone is not in view."""
        self.positions = positions

    @classmethod
    def of_frames(cls, frames: Iterable[Frame]) -> Self:
        """Collect the tracks of a simulated run. The frames must come at `FPS`, from the start of the run."""
        seen = [(frame.ids, frame.positions) for frame in frames]
        positions = np.full((len(seen), max(ids.max(initial=0) for ids, _ in seen) + 1, 2), np.nan)
        for row, (ids, places) in zip(positions, seen, strict=True):
            row[ids] = places
        return cls(positions)

    @classmethod
    def read(cls, path: Path, fps: float) -> Self:
        """Read rows of id, frame, x and y. A file that spans over 100 units is taken to be in centimetres."""
        rows = np.loadtxt(path, usecols=range(4))
        rows = rows[np.lexsort((rows[:, 1], rows[:, 0]))]
        times, scale = (rows[:, 1] - rows[:, 1].min()) / fps, 0.01 if np.ptp(rows[:, 2:]) > 100 else 1.0
        clock, tracks = np.arange(int(times.max() * FPS + 1e-6) + 1) / FPS, []
        for own in np.split(np.arange(len(rows)), np.flatnonzero(np.diff(rows[:, 0])) + 1):
            track = np.column_stack([np.interp(clock, times[own], scale * rows[own, 2 + axis]) for axis in (X, Y)])
            in_view = (clock > times[own[0]] - 1e-7) & (clock < times[own[-1]] + 1e-7)
            if in_view.sum() >= _SHORTEST:
                tracks.append(np.where(in_view[:, None], track, np.nan))
        return cls(np.stack(tracks, axis=1))

    def __len__(self) -> int:
        return int(self.positions.shape[1])

    def ends(self) -> tuple[Doubles, Doubles, Doubles]:
        """Return when and where each person is first seen, and where they are last seen."""
        seen, people = np.isfinite(self.positions[..., X]), np.arange(len(self))
        first, last = seen.argmax(axis=0), len(seen) - 1 - seen[::-1].argmax(axis=0)
        return first / FPS, self.positions[first, people], self.positions[last, people]

    def crossings(self, axis: int, at: float) -> FirstCrossings:
        """Return the first crossings of the line on which one coordinate has a given value."""
        side = self.positions[..., axis] - at
        crossed = ((side[:-1] < 0) & (side[1:] >= 0)) | ((side[:-1] >= 0) & (side[1:] < 0))
        people = np.flatnonzero(crossed.any(axis=0))
        frames = crossed.argmax(axis=0)[people]
        share = side[frames, people] / (side[frames, people] - side[frames + 1, people])
        before, after = (self.positions[frames + step, people, 1 - axis] for step in (0, 1))
        times, places = np.full((2, len(self)), np.nan)
        times[people], places[people] = (frames + share) / FPS, before + share * (after - before)
        return FirstCrossings(times, places)

    def within(self, bounds: Bounds, frames: range) -> AreaFigures:
        left, bottom, right, top = bounds
        x, y = np.moveaxis(self.positions[frames.start : frames.stop], 2, 0)
        rows, people = np.nonzero((x > left) & (x < right) & (y > bottom) & (y < top))

        def shifted(steps: int) -> Doubles:
            then = rows + frames.start + steps * _SWAY
            known = (then >= 0) & (then < len(self.positions))
            return np.where(known[:, None], self.positions[then * known, people], np.nan)

        span = 2 * _SWAY / FPS
        speeds = np.hypot(*(shifted(1) - shifted(-1)).T) / span
        accelerations = np.hypot(*(shifted(2) - 2 * shifted(0) + shifted(-2)).T) / span**2
        density = len(rows) / max(len(frames), 1) / ((right - left) * (top - bottom))
        return AreaFigures(density, _mean(speeds), _mean(accelerations**2) ** 0.5)


def _mean(values: Doubles) -> float:
    return float(np.nanmean(values)) if np.isfinite(values).any() else 0.0
