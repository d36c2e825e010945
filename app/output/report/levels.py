"""The plan and the maps of each level in a report."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from app.document.operations import list_levels
from app.output.report.parts import Figure, Heading, Part, Text, subheading
from app.output.report.pictures import picture
from app.render.layers import describe_elevation
from app.render.storeys import is_on_level
from simcore.engine.setup.warnings import count_people
from simcore.frame import Frame
from simcore.layers import Layer
from simcore.parameters import quoted
from simcore.scene.layout import get_layout
from simcore.scene.schema import Scene

_FEW_LEVELS = 8  # beyond which levels with the same walls share one plan


def report_levels(
    scene: Scene,
    first: Frame,
    maps: Sequence[Mapping[str, Sequence[Figure]]] = (),
    bottlenecks: Sequence[Mapping[str, Any]] = (),
) -> Iterator[Part]:
    """Yield a section with each level's plan and its maps.

    Args:
        first: The frame at the start.
        maps: Several kinds of map, each by the name of the level.
        bottlenecks: Those of a summary, to be marked on the plans.
    """
    plans = "Plans" if scene.levels else "Plan"
    yield Heading(f"{plans} and maps" if any(maps) else plans)
    drawn: dict[object, str] = {}
    for level in list_levels(scene):
        layout, is_marked = get_layout(scene, level), any(place["level"] == level for place in bottlenecks)
        walls = layout.ground.wkb, *(each.shape.wkb for each in (*layout.solids, *layout.exits))
        facts = f"The {'floor' if Layer.PEOPLE in scene.layers else 'domain'} has {layout.floor.area:,.0f} m²"
        if Layer.PEOPLE in scene.layers and len(first):
            people = is_on_level(scene, first, level).sum() if scene.levels else first.head_count
            facts += f", and {count_people(people)} at the start"
        if scene.levels:
            yield subheading(f"Level {quoted(level)}, at {describe_elevation(scene.elevations[level])}")
        if walls in drawn and len(scene.levels) >= _FEW_LEVELS and not is_marked:
            yield Text(f"The plan is that of level {quoted(drawn[walls])}. {facts}.")
        else:
            drawn.setdefault(walls, level)
            caption = f"The plan{', with the bottlenecks by their numbers' if is_marked else ''}. {facts}."
            view = {"colour_by": "group", "level": level, "wall_loads": False, "force_chains": False}
            yield picture(scene, first, caption, bottlenecks, **view)
        for kind in maps:
            yield from kind.get(level, ())
