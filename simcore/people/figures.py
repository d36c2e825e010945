"""Bodies in three dimensions, as stacks of elliptical cross-sections (after Dufour et al., section 3.3).

The two templates are drawn through the mean landmarks of ANSUR II. Each person's is stretched to their height, and
to their breadth and depth between the knees and the neck alone.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from simcore.arrays import Doubles, Ints
from simcore.people.bodies import BACKPACK, BICYCLE, WOMAN, Bodies
from simcore.people.outlines import PACK_DISKS, torso_disks
from simcore.people.population import ansur

_WHEEL = 0.34  # m, its radius


class Limb(NamedTuple):
    """One part of a figure, as a stack of elliptical rings."""

    name: str
    rings: Doubles
    """(rings, 6), upwards: height, forward, left, half depth, half breadth, and how fully it follows the torso."""


class Stack(NamedTuple):
    """One limb of some people."""

    limb: Limb
    rows: Ints
    rise: Doubles
    """Their heights over the template's."""
    stretch: Doubles
    """(n, 2): their depths and breadths over the template's."""
    own_size: Doubles
    """What scales head and feet instead: 1, or less for someone short."""
    shift: Doubles
    """Forward."""

    def ellipses(self, rings: Doubles) -> Doubles:
        """Template rings, (1 or n, rings, 6), as these people's: (n, rings, 5) without the last column."""
        stretch, own = self.stretch[:, None], self.own_size[:, None, None]
        scale = own + (stretch - own) * rings[..., 5:]
        forward = rings[..., 1] * scale[..., 0] + self.shift[:, None]
        columns = rings[..., 0] * self.rise[:, None], forward, rings[..., 2] * stretch[..., 1]
        return np.concatenate([np.stack(columns, axis=-1), rings[..., 3:5] * scale], axis=-1)


def _limb(name: str, rings: Sequence[tuple[float, ...]], door: tuple[float, ...] | None = None) -> Limb:
    table = np.array(rings, float)
    follows = np.ones(len(table)) if door is None else np.interp(table[:, 0], door, (0, 1, 1, 0))
    return Limb(name, np.column_stack([table, follows * follows * (3 - 2 * follows)]))


def _mirrored(limb: Limb) -> tuple[Limb, Limb]:
    return limb, Limb(limb.name, limb.rings * [1, 1, -1, 1, 1, 1])


@cache
def _template(sex: str, plain: bool) -> tuple[Limb, ...]:
    """A plain one is a single limb, for people seen from afar."""
    at, (breadth, depth, height) = ansur()[sex]["landmarks"], _usual_size(sex)
    girth = {name.removesuffix("circumference"): value / math.tau for name, value in at.items() if "circum" in name}
    knee, crotch, seat = at["kneeheightmidpatella"], at["crotchheight"], at["buttockheight"]
    armpit, shoulder, neck = at["axillaheight"], at["acromialheight"], at["cervicaleheight"]
    hip, foot, sole = at["hipbreadth"] / 2, at["footlength"] / 2, at["footbreadthhorizontal"] / 2
    ankle, arm, wrist, span = (
        girth["ankle"],
        girth["bicepscircumferenceflexed"],
        girth["wrist"],
        at["biacromialbreadth"],
    )
    door, face = (0.75 * knee, 1.4 * knee, shoulder, neck - 0.02), 1.87 * at["mentonsellionlength"]
    long, wide, fore = at["headlength"] / 2, at["headbreadth"] / 2, girth["forearmcircumferenceflexed"]
    if plain:
        pawn = [
            (0, 0, 0, 0.3 * depth, 0.8 * hip),
            (shoulder - 0.05, 0, 0, 0.6 * depth, 0.55 * breadth),
            (neck, 0, 0, 0.7 * long, 0.7 * wide),
            (height - 0.07, 0, 0, 1.2 * long, 1.3 * wide),
            (height, 0, 0, 0, 0),
        ]
        return (_limb("trunk", pawn, door),)
    leg = [
        (0, 0.06, hip / 2, foot, sole),
        (0.035, 0.055, hip / 2, 0.95 * foot, sole),
        (at["lateralmalleolusheight"] + 0.03, 0, hip / 2, 1.2 * ankle, ankle),
        (0.7 * knee, -0.01, hip / 2, girth["calf"], girth["calf"]),
        (knee, 0, hip / 2, 0.92 * girth["lowerthigh"], 0.92 * girth["lowerthigh"]),
        (crotch - 0.03, 0, hip / 2, girth["thigh"], hip / 2),
        (seat + 0.02, -0.005, hip / 2, 0.35 * at["buttockdepth"], 0.45 * hip),
    ]
    trunk = [
        (crotch - 0.02, 0, 0, 0.3 * at["buttockdepth"], 0.7 * hip),
        (seat, -0.01, 0, at["buttockdepth"] / 2, hip),
        (at["waistheightomphalion"], 0.005, 0, at["waistdepth"] / 2, at["waistbreadth"] / 2),
        (at["chestheight"], 0.013, 0, depth / 2, 0.56 * at["chestbreadth"]),
        (armpit + 0.03, 0.003, 0, 0.45 * depth, 0.47 * span),
        (shoulder, -0.01, 0, 0.3 * depth, 0.49 * span),
        (neck - 0.02, -0.01, 0, 0.9 * girth["neck"], girth["neck"]),
    ]
    side, hand = breadth / 2 - arm, hip + wrist + 0.005
    upper_limb = [
        (at["wristheight"] - 0.9 * at["handlength"], 0.04, hand - 0.01, 0.01, 0.004),
        (at["wristheight"] - 0.45 * at["handlength"], 0.035, hand, 0.045, 0.018),
        (at["wristheight"], 0.025, hand, wrist, 0.8 * wrist),
        (shoulder - at["shoulderelbowlength"], -0.015, side, 0.92 * fore, 0.92 * fore),
        (armpit + 0.03, -0.01, side, 1.1 * arm, arm),
        (shoulder - 0.025, -0.01, side - 0.012, 0.95 * arm, 0.85 * arm),
        (shoulder, -0.01, side - 0.04, 0.3 * arm, 0.2 * arm),
    ]
    head = [(neck - 0.03, -0.01, 0, 0.9 * girth["neck"], 0.9 * girth["neck"])]
    for up, size in ((0.05, 0.65), (0.2, 0.85), (0.55, 1), (0.8, 0.86), (0.95, 0.5), (1, 0)):
        head.append((height - face * (1 - up), 0.015 * (1 - up) + 0.005, 0, size * long, size * wide))
    return (
        *_mirrored(_limb("leg", leg, door)),
        _limb("trunk", trunk, door),
        *_mirrored(_limb("arm", upper_limb)),
        _limb("head", head, (*door[:2], neck - 0.04, neck - 0.03)),
    )


def _usual_size(sex: str) -> tuple[float, float, float]:
    breadth, depth, height = (ansur()[sex]["statistics"][name]["mean"] for name in ("breadth", "depth", "height"))
    return breadth, depth, height


def _unit(name: str, *rings: tuple[float, float]) -> Limb:
    """Gear, from the height and size of each ring; a stack's `stretch` gives it its half depth and breadth."""
    return _limb(name, [(height, 0, 0, size, size) for height, size in rings])


_PACK = _unit("gear", (0.565, 0), (0.57, 0.8), (0.62, 1), (0.75, 1), (0.8, 0.75), (0.81, 0))  # heights over stature
_TYRE = _limb("tyre", [(_WHEEL * (1 - math.cos(a)), 0, 0, math.sin(a), 1) for a in np.linspace(0, math.pi, 9)])
_FRAME = _unit("gear", (0.7, 0), (0.71, 1), (0.75, 1), (0.76, 0))
_STEM = _unit("gear", (0.66, 1), (1.0, 1))
_HANDLEBAR = _unit("tyre", (0.98, 0), (0.99, 1), (1.02, 1), (1.03, 0))


def build_stacks(bodies: Bodies, *, plain: bool = False) -> Iterator[Stack]:
    """Children have the men's template. Cyclists stand astride their bicycles."""
    shift, packed = np.zeros(len(bodies)), np.flatnonzero(bodies.carries == BACKPACK).astype(np.int32)
    if len(packed):
        shift[packed] = bodies.disks[packed, 0, 0] - torso_disks(bodies.breadth[packed], bodies.depth[packed])[:, 0, 0]
    for sex, chosen in (("men", bodies.build != WOMAN), ("women", bodies.build == WOMAN)):
        rows, (breadth, depth, height) = np.flatnonzero(chosen).astype(np.int32), _usual_size(sex)
        rise, stretch = (
            bodies.height[rows] / height,
            np.column_stack([bodies.depth[rows] / depth, bodies.breadth[rows] / breadth]),
        )
        for limb in _template(sex, plain) if len(rows) else ():
            yield Stack(limb, rows, rise, stretch, np.minimum(np.sqrt(rise) * 1.04, 1), shift[rows])

    def gear(limb: Limb, rows: Ints, rise: Any, forward: Any, half_depth: Any, half_breadth: Any) -> Stack:
        rise, forward, *halves = np.broadcast_arrays(rise, forward, half_depth, half_breadth, rows)[:4]
        return Stack(limb, rows, rise, np.column_stack(halves), np.ones(len(rows)), forward)

    if len(packed) and not plain:
        forward, left, radius = bodies.disks[packed, PACK_DISKS.start].T
        yield gear(_PACK, packed, bodies.height[packed], forward, radius, left + radius)
    if len(riding := np.flatnonzero(bodies.carries == BICYCLE).astype(np.int32)):
        (middle, _, half, width), (_, _, rider, bar) = bodies.boxes[riding].transpose(1, 2, 0)
        for end in (-1, 1):
            yield gear(_TYRE, riding, 1, middle + end * (half - _WHEEL), _WHEEL, width)
        yield gear(_FRAME, riding, 1, middle, half - _WHEEL + 0.05, 0.035)
        yield gear(_STEM, riding, 1, rider - 0.03, 0.02, 0.02)
        yield gear(_HANDLEBAR, riding, 1, rider - 0.03, 0.025, bar)


def cross_sections(bodies: Bodies, height: float) -> tuple[Ints, Doubles]:
    """Whose each ellipse at a height is, and its forward, left, half depth and half breadth."""
    owners, ellipses = [np.zeros(0, np.int32)], [np.zeros((0, 4))]
    for stack in build_stacks(bodies):
        levels, own = stack.limb.rings[:, 0], height / stack.rise
        if (cut := (own >= levels[0]) & (own < levels[-1])).any():
            rings = np.column_stack([np.interp(own, levels, column) for column in stack.limb.rings.T])
            owners.append(stack.rows[cut])
            ellipses.append(stack.ellipses(rings[:, None])[cut, 0, 1:])
    return np.concatenate(owners), np.concatenate(ellipses)
