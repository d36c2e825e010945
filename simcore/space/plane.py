"""Points, lines and segments, for kernels."""

from simcore.jit import inline


@inline
def cross(ax: float, ay: float, bx: float, by: float) -> float:
    """Positive when b points to the left of a."""
    return ax * by - ay * bx


@inline
def nearest_on_segment(ax: float, ay: float, bx: float, by: float, x: float, y: float) -> tuple[float, float]:
    """Return the point of segment a–b nearest to (x, y); exactly an end, where it is one."""
    dx, dy = bx - ax, by - ay
    along, length2 = (x - ax) * dx + (y - ay) * dy, dx * dx + dy * dy
    if along <= 0:
        return ax, ay
    if along >= length2:
        return bx, by
    return ax + dx * along / length2, ay + dy * along / length2


@inline
def keep_positive(low: float, high: float, at_start: float, at_end: float) -> tuple[float, float]:
    """Narrow a stretch of [0, 1] to where a linear function is not negative. Empty when low > high."""
    if at_start < 0 and at_end < 0:
        return 1.0, 0.0
    if at_start < 0:
        return max(low, at_start / (at_start - at_end)), high
    if at_end < 0:
        return low, min(high, at_start / (at_start - at_end))
    return low, high


@inline
def crossing(segment: tuple[float, float, float, float], x0: float, y0: float, x1: float, y1: float) -> int:
    """+1 if a move crosses a segment from its left to its right, -1 the other way, 0 if not.

    A point on a line counts as lying to its right, so no move slips between two steps or two segments.
    """
    ax, ay, bx, by = segment
    was_left = cross(bx - ax, by - ay, x0 - ax, y0 - ay) > 0
    if was_left == (cross(bx - ax, by - ay, x1 - ax, y1 - ay) > 0):
        return 0
    if (cross(x1 - x0, y1 - y0, ax - x0, ay - y0) > 0) == (cross(x1 - x0, y1 - y0, bx - x0, by - y0) > 0):
        return 0
    return 1 if was_left else -1
