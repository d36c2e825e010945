"""Marks the places where time was lost or danger arose."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from app.render.arrangement import Arrangement
from app.render.camera import Camera
from app.render.forces import ring_marks
from app.render.marks import Marks, Tag, together
from app.render.theme import Theme
from simcore.engine.measuring.bottleneck_text import describe_seconds

_RADII = 20, 13  # pixels of the ring round the worst place, and round the others
_WITH_FIGURES = 3  # places, beyond which a tag is only a number


def mark_bottlenecks(
    places: Sequence[Mapping[str, Any]], levels: Arrangement, camera: Camera, theme: Theme
) -> tuple[Marks, list[Tag]]:
    """Return a ring and a numbered tag for each of a summary's `bottlenecks` that is on a level in view."""
    offsets = {pane.plan.level: pane.offset for pane in ([levels.own_pane] if levels.stacked else levels.panes)}
    pixel, rings, tags = 1 / camera.scale, [], []
    for rank, place in reversed(list(enumerate(places, 1))):  # so that the worst lies on top
        if place["level"] not in offsets:
            continue
        (x, y), radius = np.add((place["x"], place["y"]), offsets[place["level"]]), _RADII[rank > 1] * pixel
        colour = theme.error if place["people_in_danger"] else theme.event
        rings.append(ring_marks(np.array([[x, y]]), np.array([radius]), 1.5 * pixel, colour))
        text = str(rank)
        if rank <= _WITH_FIGURES and levels.grid is None:
            text += f": {_give_figures(place)}"
        tags.append(Tag((x, y + radius), (0, 1), text, colour))
    return together(rings), tags


def _give_figures(place: Mapping[str, Any]) -> str:
    if place["kind"] == "smoke":
        return f"{place['people_in_danger']:,} in smoke"
    if not place["people"]:
        return f"{place['people_in_danger']:,} in danger"
    return f"{place['people']:,} held for {describe_seconds(place['mean_wait'])}"
