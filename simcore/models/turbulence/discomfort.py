"""The normal stress of a dense crowd, and the limit that it sets to friction (section 4.4)."""

import math
from typing import NamedTuple

from simcore.arrays import Floats
from simcore.jit import f32, inline, kernel
from simcore.models.turbulence.parameters import TurbulenceParameters


class StressLaw(NamedTuple):
    """The constants that turn a density into a normal stress and a friction limit."""

    onset_density: float
    yield_density: float
    margin: float
    c1: float
    c2: float
    c3: float
    friction: float


def build_stress_law(p: TurbulenceParameters) -> StressLaw:
    """c₂ and c₃ make Eq. 4.10 continuous."""
    top = max(p.yield_density, p.onset_density + 0.1)
    c2 = p.discomfort * p.onset_density / math.sqrt(top - p.onset_density + p.yield_margin)
    c3 = p.discomfort / math.sqrt(p.yield_margin)
    return StressLaw(*map(f32, (p.onset_density, top, p.yield_margin, p.discomfort, c2, c3, p.friction_coefficient)))


@inline
def discomfort(material: StressLaw, density: float) -> float:
    """Return the discomfort of Eq. 4.10, in 1/s²."""
    if density >= material.yield_density:
        return material.c3 * density - material.c2
    rising = material.c1 * density / math.sqrt(material.yield_density - density + material.margin) - material.c2
    return max(rising, f32(0))


@kernel
def find_stresses(material: StressLaw, densities: Floats, pressures: Floats, limits: Floats) -> None:
    """Compute each node's discomfort, and the Drucker–Prager limit to its frictional stress (Eq. 4.11)."""
    for node in range(len(pressures)):
        share = (densities[node] - material.onset_density) / (material.yield_density - material.onset_density)
        pressures[node] = discomfort(material, densities[node])
        limits[node] = f32(math.sqrt(3)) * material.friction * min(max(share, f32(0)), f32(1)) * pressures[node]
