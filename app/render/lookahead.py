"""What one person foresees."""

import numpy as np

from app.render.camera import Camera
from app.render.marks import Marks, Tag, arrows, circles, marks, strokes, together
from app.render.theme import Theme, rgba
from simcore.arrays import Doubles
from simcore.frame import Frame, LookaheadDiagnostics

_ARROW = 40  # pixels for 1 m/s
_BETWEEN_TAGS = 26  # pixels


def _tint(centres: Doubles, radii: Doubles, colour: str) -> Marks:
    return marks(centres, radii[:, None], 0.0, (rgba(colour) * [1, 1, 1, 0.16]).astype(np.uint8))


def lookahead_marks(frame: Frame, seen: LookaheadDiagnostics, camera: Camera, theme: Theme) -> tuple[Marks, list[Tag]]:
    """Their own course, with a dot at each level; the bands and clusters; the patches of the density field."""
    pixel, here = 1 / camera.scale, frame.positions[frame.rows_of([seen.id])]
    course = here + seen.times[:, None] * seen.drift
    clusters, radii = here + seen.clusters[:, :2], np.maximum(seen.clusters[:, 4], 3 * pixel)
    bound_for = clusters + seen.clusters[:, 2:4] * seen.clusters[:, 5:]
    patches, widths = course[: len(seen.patches)], seen.patches[:, 1]
    layers = [
        circles(here.repeat(len(seen.bands), axis=0), seen.bands, pixel, theme.muted, dashed=True),
        *(_tint(clusters, radii, theme.text), circles(clusters, radii, 1.5 * pixel, theme.text)),
        arrows(clusters, bound_for, pixel / 2, theme.text),
        *(_tint(patches, widths, theme.accent), circles(patches, widths, 1.5 * pixel, theme.accent)),
        strokes(here[: len(course)], course[-1:], 2 * pixel, theme.accent),
        *(marks(course, 4.5 * pixel, 0.0, theme.panel), marks(course, 3 * pixel, 0.0, theme.accent)),
        arrows(here, here + _ARROW * pixel * seen.wish, 0.7 * pixel, theme.exit) if seen.wish.any() else together([]),
    ]
    return together(layers), _tags(seen, course, pixel, theme) or [
        Tag(tuple(here[0]), (0, 1), "not looking ahead", theme.accent)
    ]


def _tags(seen: LookaheadDiagnostics, course: Doubles, pixel: float, theme: Theme) -> list[Tag]:
    """From the farthest back, as many as have room."""
    tags: list[Tag] = []
    side = (0.0, 1.0) if abs(seen.drift[0]) > abs(seen.drift[1]) else (1.0, 0.0)
    room = _BETWEEN_TAGS * pixel * (1 + side[1] * (3 if len(seen.patches) else 0.5))
    for level in reversed(range(len(course))):
        if not tags or np.hypot(*course[level] - tags[-1].place) > room:
            density = f": {seen.patches[level, 2]:.1f} /m²" if len(seen.patches) else ""
            tags.append(Tag(tuple(course[level]), side, f"{seen.times[level]:g} s{density}", theme.accent))
    return tags
