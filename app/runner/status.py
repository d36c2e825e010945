"""What the worker tells the window."""

from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.frame import Frame
from simcore.scene.schema import Scene


class Phase(Enum):
    PREPARING = "Preparing"
    COMPILING = "Compiling"
    PLACING = "Placing"
    READY = "Ready"
    FINISHED = "Finished"
    FAILED = "Stopped"


@dataclass(frozen=True)
class Status:
    run: int = 0
    """Counts the scenes loaded, so that news of an earlier one can be told apart."""
    phase: Phase = Phase.PREPARING
    frame: Frame | None = None
    exited: int = 0
    compiled: float = 0.0
    """The share of the kernels, while compiling."""
    pace: float | None = None
    """Simulated seconds per real second, while playing."""
    error: str = ""
    warnings: tuple[str, ...] = ()
    scene: Scene | None = field(default=None, compare=False)
    """The one that the frame is of, once it runs."""


class Strain(NamedTuple):
    """How hard people were pressed in one step."""

    time: float
    mean: float
    peak: float
    ids: Ints
    """Everyone in a small crowd; in a large one, those who are watched."""
    values: Floats
    watched: int | None = None
    """Who was picked last."""
    velocity: Floats | None = None

    def of(self, person: int) -> float:
        found = self.values[self.ids == person]
        return float(found[0]) if len(found) else np.nan
