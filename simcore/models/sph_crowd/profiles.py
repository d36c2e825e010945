"""Profiles, and blends between them by density (sections 4.4 and 5.5)."""

import math
from typing import NamedTuple

from simcore.errors import suggestion


class Terms(NamedTuple):
    """Which terms a profile has. Acceleration is linear in them, so blending these blends the profiles."""

    goal: float
    social: float
    rvo: float
    sph: float
    """With SPH come the soft contact forces; without it, the hard ones."""


PURE = {
    "sf": Terms(1, 1, 0, 0),
    "rvo": Terms(0, 0, 1, 0),
    "sph": Terms(1, 0, 0, 1),
    "sf+sph": Terms(1, 1, 0, 1),
    "rvo+sph": Terms(0, 0, 1, 1),
}
PRESETS = {name: f"{name}@0" for name in PURE} | {"sf>sph": "sf@2 > sph@4", "rvo>sph": "rvo@2 > sph@4"}


class BlendPoint(NamedTuple):
    """The behaviour that applies in full at one density, in people per m²."""

    density: float
    terms: Terms


def parse_blend(text: str) -> list[BlendPoint]:
    """Read stages such as "rvo@1 > sf@2.5 > sph@4": each a profile and the density at which it rules."""
    stages: list[BlendPoint] = []
    for part in text.lower().replace(" ", "").split(">"):
        name, _, number = part.partition("@")
        if name not in PURE:
            raise ValueError(f'"{name}" is not a profile; {suggestion(name, PURE)}')
        try:
            density = float(number)
        except ValueError:
            density = math.nan
        if not 0 <= density <= 100:
            raise ValueError(f'"{part}" needs a density from 0 to 100, as in "rvo@2 > sph@4"')
        if stages and density <= stages[-1].density:
            raise ValueError(f'the densities must rise from left to right, and "{part}" does not')
        stages.append(BlendPoint(density, PURE[name]))
    return stages
