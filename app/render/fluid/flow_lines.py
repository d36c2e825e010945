"""Streamlines and tracers. They are drawn from frames' velocities, and have no effect on a run."""

import itertools
from typing import Any

import numpy as np

from simcore.arrays import Doubles, Flags
from simcore.fields import FluidFrame, GridField

_STREAMLINES, _PIECES = 330, 22
_TRACERS = 1800
_TRACER_LIFE = 6.0  # s
_STREAK = 0.012  # of the scene's size: the length of a tracer at the usual speed


def _sampled(field: GridField, points: Doubles, count: int) -> Doubles:
    """(n, components), between the cells' centres."""
    counts = np.array(field.values.shape[:-4:-1])[:count]
    places = np.clip(points[:, :count] / field.cell - 0.5, 0, counts - 1.001)
    first, strides = places.astype(int), np.cumprod([1, *counts[:-1]])
    values, shares, total = field.values.reshape(-1, counts.prod()), places - first, 0
    for corner in itertools.product((0, 1), repeat=count):
        weights = np.where(corner, shares, 1 - shares).prod(axis=1)
        total += weights * values.take(((first + corner) * strides).sum(axis=1), axis=1)
    return np.transpose(total)


def _velocities(fluid: FluidFrame, points: Doubles) -> Doubles:
    return np.pad(_sampled(fluid.fields["velocity"], points, fluid.dimensions), ((0, 0), (0, 3 - fluid.dimensions)))


def _in_fluid(fluid: FluidFrame, points: Doubles) -> Flags:
    inside: Any = ((points >= 0) & (points <= fluid.size)).all(axis=1)
    if water := fluid.fields.get("water"):
        inside &= _sampled(water, points, fluid.dimensions)[:, 0] > 0.5
    return inside


def streamlines(fluid: FluidFrame, usual_speed: float) -> Doubles:
    """(lines, points, 3), from evenly scattered places; shorter where the flow is slow."""
    steps = np.array([0.7548777, 0.5698403, 0] if fluid.dimensions == 2 else [0.8191725, 0.6710436, 0.5497005])
    points = (0.5 + np.arange(_STREAMLINES)[:, None] * steps) % 1 * fluid.size
    length, lines = np.linalg.norm(fluid.size) / 220, [points]

    def way(places: Doubles) -> Doubles:
        velocities = _velocities(fluid, places)
        return length * velocities / np.maximum(np.linalg.norm(velocities, axis=1, keepdims=True), 0.1 * usual_speed)

    for _ in range(_PIECES):
        lines.append(points := points + way(points + way(points) / 2))
    stacked = np.stack(lines, axis=1)
    stacked[~_in_fluid(fluid, stacked.reshape(-1, 3)).reshape(stacked.shape[:2])] = np.nan
    return stacked


class Tracers:
    """Massless particles that drift with the fluid to show its motion."""

    def __init__(self) -> None:
        self._rng, self._time = np.random.default_rng(0), np.inf
        self._points = np.zeros((0, 3))

    def follow(self, time: float, fluid: FluidFrame, usual_speed: float) -> Doubles:
        """(n, 2, 3): a streak to each, as long as it is fast. Some start anew, so that none gather for good."""
        dt, self._time = time - self._time, time
        points = self._points if 0 <= dt < 1 else np.zeros((0, 3))
        if len(points):
            points = points + dt * _velocities(fluid, points + dt / 2 * _velocities(fluid, points))
            points = points[_in_fluid(fluid, points) & (self._rng.random(len(points)) >= dt / _TRACER_LIFE)]
        new = self._rng.random((_TRACERS - len(points), 3)) * fluid.size
        self._points = points = np.concatenate([points, new[_in_fluid(fluid, new)]])
        streaks = _velocities(fluid, points) * (_STREAK * np.linalg.norm(fluid.size) / usual_speed)
        return np.stack([points, points - streaks - fluid.size.max() * np.array([1e-3, 0, 0])], axis=1)
