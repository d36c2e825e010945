"""What a simulation shows of itself. Live runs and recordings are both sequences of frames."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType

import numpy as np

from simcore.arrays import Doubles, Floats, Ints


@dataclass(frozen=True, eq=False)
class Frame:
    """Everyone present at one moment: a row a person, in no particular order. Its arrays are read-only."""

    time: float
    """Seconds since the start."""
    ids: Ints
    positions: Doubles
    """(n, 2), in metres, in the scene's coordinates."""
    velocities: Floats
    """(n, 2), in m/s."""
    headings: Floats
    """The way each faces, in radians from the x axis."""
    radii: Floats
    groups: Ints
    """Counts through the scene's groups and then its sources."""
    channels: Mapping[str, Floats] = field(default_factory=dict)
    """What the model reports of each person, by name."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "channels", MappingProxyType(dict(self.channels)))
        for array in (*vars(self).values(), *self.channels.values()):
            if isinstance(array, np.ndarray):
                array.flags.writeable = False

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def speeds(self) -> Floats:
        return np.hypot(self.velocities[:, 0], self.velocities[:, 1])


@dataclass(frozen=True)
class Sample:
    """The few numbers that plots follow, taken ten times a simulated second."""

    time: float
    inside: int
    exited: int
    mean_density: float
    peak_density: float
    line_counts: Mapping[str, int]
    """People who have crossed each line gauge so far."""
    area_densities: Mapping[str, float]
    """People per m² in each area gauge."""
