"""What the long jobs report."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from shapely import Geometry

from simcore.arrays import Doubles, Floats
from simcore.learn.fields import Raster
from simcore.learn.observation import ObservedFrame
from simcore.models.crowd_mpm.trained import Trained


class ReadingProgress(NamedTuple):
    """The share of a video that has been read, from 0 to 1."""

    share: float


class TrainingProgress(NamedTuple):
    """Errors are of the velocity field, as a share of that of guessing that nobody moves."""

    round: int
    error: float
    validation_error: float | None
    """Only in some rounds."""
    best: Trained | None
    """If this round's is the best so far on the validation time."""


class ForecastErrors(NamedTuple):
    """A row to each horizon, of the errors of the velocity field and of the raw flow, in m²/s²."""

    model: Doubles
    still: Doubles
    held: Doubles
    """Of holding the first frame."""

    def in_words(self) -> str:
        """Describe the errors at each whole second of the forecast."""
        known = np.isfinite(self.model[:, 0]) & (np.arange(len(self.model)) >= 1)
        if not known.any():
            return "The held-out end is too short or too empty for a test at 2 s."
        own, still, held = (errors[known, 0].sum() + 1e-12 for errors in self)
        return (
            f"On the held-out end, from 2 s on, its velocity error is {own / still:.0%} of that of standing still "
            f"and {own / held:.0%} of that of holding the last frame."
        )


class Ensemble(NamedTuple):
    """Several forecasts from one frame. Places are in the frame of the scene's floor."""

    region: Geometry
    raster: Raster
    ends: tuple[float, ...]
    """The first time of the footage, and the last of training, of validation and of the test."""
    moments: Sequence[ObservedFrame]
    """What was observed, from the start on."""
    positions: Sequence[Sequence[Floats]]
    """By moment and member."""
    mean: Floats
    spread: Floats
    """By moment and node: the members' mean velocity, and its standard deviation."""
    errors: ForecastErrors
    """By moment."""
