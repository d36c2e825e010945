"""How erratic people's paths are (Golas 2015, section 3.4.2)."""

import math

from simcore.jit import f32, inline

WINDOW = 0.4  # s over which changes of velocity are remembered


@inline
def inconsistency(xx: float, xy: float, yy: float) -> float:
    """Return the sum of the two principal RMS accelerations in m/s², from the mean products of their components.

    Those are the roots of the eigenvalues of the matrix of the means (Eqs. 3.7 to 3.9).
    """
    return math.sqrt(max(xx + yy, f32(0)) + f32(2) * math.sqrt(max(xx * yy - xy * xy, f32(0))))
