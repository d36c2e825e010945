"""The smoothing kernel and the fundamental diagram."""

import math

from simcore.jit import f32, inline
from simcore.models.declaration import FundamentalDiagram


@inline
def spline(distance: float, h: float) -> tuple[float, float]:
    """Return the cubic spline of Eq. 12, and its derivative over the distance."""
    q, scale = distance / h, f32(15 / (7 * math.pi)) / (h * h)
    outer, inner = max(f32(2) - q, f32(0)), max(f32(1) - q, f32(0))
    value = (outer * outer * outer - f32(4) * inner * inner * inner) * f32(1 / 6)
    return scale * value, scale * (f32(2) * inner * inner - f32(0.5) * outer * outer) / (h * distance)


@inline
def speed_factor_at(diagram: FundamentalDiagram, density: float) -> float:
    """Return the share of the free speed that the triangular diagram leaves (Eq. 6)."""
    if density <= diagram.critical:
        return f32(1)
    return diagram.critical / (diagram.jam - diagram.critical) * max(diagram.jam / density - f32(1), f32(0))


@inline
def bent(x: float, y: float, slope_x: float, slope_y: float, dispersion: float) -> tuple[float, float]:
    """Return the direction of a free velocity, turned down a slope of density (Eq. 7)."""
    x, y = x - dispersion * slope_x, y - dispersion * slope_y
    length = math.sqrt(x * x + y * y) + f32(1e-12)
    return x / length, y / length
