"""Discrete lookahead: distant people, by bands of distance and in clusters (section 3.3.2)."""

import math
from typing import NamedTuple

from simcore.arrays import Floats, Ints
from simcore.jit import f32, inline, kernel, unsigned
from simcore.models.lookahead.half_planes import best_on_edge, put, violation
from simcore.models.lookahead.orca import past_leg
from simcore.models.lookahead.state import AgentState, Scratch
from simcore.models.lookahead.tree import (
    BODY,
    CHILD,
    DEPTH,
    FIRST,
    GAP,
    LAST,
    SPREAD,
    VX,
    VY,
    KdTree,
    X,
    Y,
    nearest_squared,
)
from simcore.people.crowd import People
from simcore.space.plane import cross

MOST_THREATS = 64
_CLOSING = 0.3  # m/s: those who come nearer more slowly are left to local avoidance
_DOUBT = 0.2  # m/s by which a course may be off
_LEAST_PROGRESS = 0.3  # of the preferred velocity, which is not given up for anything distant


class Bands(NamedTuple):
    """The distance bands of the clusters, with one entry for each level."""

    far: Floats
    """Metres to its outer edge."""
    horizon: Floats
    """Seconds within which a meeting counts, for someone who looks so deep."""
    shrink: Floats
    """The share of their radius that they surely cover by then."""
    size: Floats
    """The most people in a cluster."""
    gap: float
    keep_right: float


class Threat(NamedTuple):
    """A cluster or a single person. The place is relative to whoever looks, and the radius includes theirs."""

    x: float
    y: float
    vx: float
    vy: float
    radius: float
    level: float


@inline
def _level_at(bands: Bands, distance2: float) -> int:
    level = 0
    for k in range(len(bands.far)):
        level += distance2 > bands.far[k] * bands.far[k]
    return level


@inline
def _note(threats: Floats, count: int, threat: Threat, horizon: float, preferred_x: float, preferred_y: float) -> int:
    """If the preferred velocity might lead into it."""
    x, y, vx, vy, radius, _ = threat
    vx, vy, distance2 = preferred_x - vx, preferred_y - vy, x * x + y * y
    closing = x * vx + y * vy
    if count == MOST_THREATS or distance2 <= radius * radius or closing < f32(_CLOSING) * math.sqrt(distance2):
        return count
    when = min(closing / (vx * vx + vy * vy), horizon)
    if (x - when * vx) ** 2 + (y - when * vy) ** 2 > (radius + f32(_DOUBT) * when) ** 2:
        return count
    for column, value in enumerate(threat):
        threats[count, column] = value
    return count + 1


@kernel
def find_threats(
    people: People,
    state: AgentState,
    scratch: Scratch,
    i: int,
    bands: Bands,
    tree: KdTree,
    stack: Ints,
    threats: Floats,
) -> int:
    """List those whom someone is on course to meet, roughly from near to far. Returns how many (Fig. 3.6)."""
    x, y, preferred_x, preferred_y, depth = (
        people.x[i],
        people.y[i],
        scratch.preferred_x[i],
        scratch.preferred_y[i],
        int(scratch.depth[i]),
    )
    stack[0], count, height = 0, 0, 1
    while height:
        height -= 1
        node = unsigned(stack[height])
        level, cluster = _level_at(bands, nearest_squared(tree, node, x, y)), tree.clusters[node]
        first, last, child = tree.nodes[node, FIRST], tree.nodes[node, LAST], tree.nodes[node, CHILD]
        if level > depth:
            continue
        if level and last - first <= bands.size[level] and cluster[GAP] <= bands.gap:
            if cluster[DEPTH] + f32(0.5) >= level:
                radius = cluster[SPREAD] + (cluster[BODY] + people.radius[i]) * bands.shrink[level]
                threat = Threat(cluster[X] - x, cluster[Y] - y, cluster[VX], cluster[VY], radius, f32(level))
                count = _note(threats, count, threat, bands.horizon[depth], preferred_x, preferred_y)
        elif child:
            second = nearest_squared(tree, child + 1, x, y) < nearest_squared(tree, child, x, y)
            stack[height], stack[height + 1] = child + 1 - second, child + second
            height += 2
        else:
            for k in range(first, last):
                j, dx, dy = unsigned(tree.who[k]), tree.x[k] - x, tree.y[k] - y
                level = _level_at(bands, dx * dx + dy * dy)
                if 0 < level <= min(depth, scratch.depth[j]):
                    radius = (people.radius[j] + people.radius[i]) * bands.shrink[level]
                    threat = Threat(dx, dy, state.drift_x[j], state.drift_y[j], radius, f32(level))
                    count = _note(threats, count, threat, bands.horizon[depth], preferred_x, preferred_y)
    return count


@inline
def swerve(
    state: AgentState,
    scratch: Scratch,
    i: int,
    top: float,
    keep_right: float,
    threats: Floats,
    count: int,
    planes: Floats,
) -> None:
    """Aim for the velocity nearest to the preferred one that passes the threats. One that cannot be is passed over."""
    own_x, own_y, preferred_x, preferred_y = (
        state.drift_x[i],
        state.drift_y[i],
        scratch.preferred_x[i],
        scratch.preferred_y[i],
    )
    best_x, best_y, kept = preferred_x, preferred_y, 0
    for k in range(count):
        x, y, vx, vy, radius = threats[k, 0], threats[k, 1], own_x - threats[k, 2], own_y - threats[k, 3], threats[k, 4]
        side = (
            f32(1) if cross(x, y, vx, vy) > keep_right * math.sqrt((x * x + y * y) * (vx * vx + vy * vy)) else f32(-1)
        )
        nx, ny, depth = past_leg(x, y, vx, vy, radius, side)
        put(planes, kept, nx, ny, nx * own_x + ny * own_y + depth)
        if violation(planes, kept, best_x, best_y) > 0:
            x, y, possible = best_on_edge(planes, kept, top, preferred_x, preferred_y)
            if not possible or x * preferred_x + y * preferred_y < f32(_LEAST_PROGRESS) * (
                preferred_x * preferred_x + preferred_y * preferred_y
            ):
                continue
            best_x, best_y = x, y
        kept += 1
    state.aim_x[i], state.aim_y[i] = best_x - preferred_x, best_y - preferred_y
