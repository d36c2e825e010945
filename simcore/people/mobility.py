"""How fast people of different ages and abilities like to walk on the level."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Doubles

# The speeds at 20 and 70 are those of RiMEA's test 7. The others are round figures of our own.
_AGES = (5, 10, 15, 20, 40, 50, 60, 70, 80, 90)
_SPEEDS = (0.85, 1.2, 1.5, 1.6, 1.48, 1.4, 1.28, 1.1, 0.8, 0.6)
_OWN_SPREAD = 0.12  # of the speed, among people of one age


class Mobility(NamedTuple):
    """The mean and the spread of a kind of person's desired speed, in m/s."""

    label: str
    mean: float
    spread: float
    """The standard deviation, in m/s."""


def speed_at_age(ages: ArrayLike) -> Doubles:
    """Return the mean desired speed in m/s at each age in years."""
    return np.interp(ages, _AGES, _SPEEDS)  # type: ignore[arg-type]


def _aged(label: str, youngest: int, oldest: int) -> Mobility:
    """All ages in the range are equally common."""
    speeds = speed_at_age(np.linspace(youngest, oldest, 200))
    spread = np.sqrt(speeds.var() + _OWN_SPREAD**2 * (speeds**2).mean())
    return Mobility(f"{label}, {youngest} to {oldest}", round(float(speeds.mean()), 2), round(float(spread), 2))


MOBILITIES = {
    "children": _aged("Children", 6, 12),
    "teenagers": _aged("Teenagers", 13, 19),
    "young_adults": _aged("Young adults", 20, 30),
    "adults": _aged("Adults", 20, 70),
    "older_adults": _aged("Older adults", 50, 70),
    "elderly": _aged("Elderly", 70, 85),
    "walking_aid": Mobility("With a walking aid", 0.6, 0.15),
    "wheelchair": Mobility("In a wheelchair", 0.8, 0.25),
}
