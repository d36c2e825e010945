"""What every report says of its scene and its model."""

from collections.abc import Iterator
from typing import Any

from app.output.pages import Figure, Heading, Part, Rows, Text
from app.render.offscreen import draw_still
from app.render.theme import LIGHT
from simcore.frame import Frame
from simcore.layers import Layer
from simcore.models import MODELS
from simcore.parameters import Settings, declared
from simcore.people.random import Delay
from simcore.scene.groups import Group, Source
from simcore.scene.layout import build_floor, get_layout
from simcore.scene.schema import FLUID_LISTS, Scene
from simcore.scene.view import View
from simcore.study.statistics import shown

NOT_CERTIFIED = "Jostle is for teaching, research and early design. It is not certified for life-safety approval."
_WIDTH = 1300  # pixels of a picture
_MOST_ROWS = 40


def number(value: Any, digits: int = 1) -> str:
    """Format a figure for a report. A missing one is a dash."""
    return "–" if value is None or value != value else f"{value:,.{digits}f}"


def picture(scene: Scene, frame: Frame, caption: str, **view: Any) -> Figure:
    """Return a picture of a frame, whose height suits the shape of the floor."""
    left, bottom, right, top = get_layout(scene).ground.bounds
    height = (
        800 if "3d" in scene.model.traits() else int(min(max(_WIDTH * (top - bottom) / (right - left) + 130, 420), 820))
    )
    plain = scene.model_copy(
        update={"view": (scene.view if Layer.FLUID in scene.layers else View()).model_copy(update=view), "title": ""}
    )
    return Figure(draw_still(plain, [frame], (_WIDTH, height), LIGHT), caption)


def capped(head: list[str], rows: list[list[str]]) -> Iterator[Part]:
    """Yield a table, cut short with a note if it has too many rows."""
    if rows:
        yield Rows(head, rows[:_MOST_ROWS])
    if len(rows) > _MOST_ROWS:
        yield Text(f"And {len(rows) - _MOST_ROWS:,} more.", "note")


def _delay(delay: Delay | None) -> str:
    if delay is None or delay.distribution == "fixed":
        return f"{delay.mean if delay else 0:g} s"
    if delay.distribution == "uniform":
        return f"{delay.least:g} to {delay.most:g} s"
    return f"{delay.mean:g} ± {delay.spread:g} s, {delay.distribution}"


def _describe_route(scene: Scene, group: Group) -> str:
    stops = list(group.route)
    if group.branches:
        stops.append("one of " + ", ".join(group.branches))
    if group.goal:
        stops.append("a goal")
    parts = [", ".join(stops) or "any exit"]
    if group.known_exits:
        parts.append("they know only " + ", ".join(group.known_exits))
    if group.entrance:
        parts.append(f"they prefer {group.entrance} by {group.entrance_preference:g} s")
    if group.follow_others:
        parts.append(f"they follow others at a cost of {group.follow_others:g} s")
    if (weight := scene.queue_weight(group)) != 1:
        parts.append(f"queueing time counts {weight:g} times" if weight else "they ignore queues")
    return "; ".join(parts)


def _group_row(scene: Scene, group: Group) -> list[str]:
    count = f"{group.due_by(scene.duration):,} arriving" if isinstance(group, Source) else f"{group.size:,}"
    own = "".join(f"; {name} {shown(value)}" for name, value in group.model.items())
    speed = "{:g} ± {:g} m/s".format(*scene.speed_distribution(group))
    return [group.name, count, speed + own, _delay(group.delay), _describe_route(scene, group)]


def _settings(element: Settings) -> str:
    return "; ".join(
        f"{each.label.lower()} {shown(getattr(element, name))} {each.unit}".rstrip()
        for name, each in declared(type(element)).items()
        if getattr(element, name) != each.default
    )


def assumptions(scene: Scene, first: Frame, *, simulated: bool = True) -> Iterator[Part]:
    yield Heading("Plan")
    yield picture(
        scene, first, f"At the start. The floor has {build_floor(scene).area.area:,.0f} m².", colour_by="group"
    )
    if not simulated:
        return
    yield Heading("Assumptions")
    groups = [_group_row(scene, group) for group in scene.all_groups if Layer.PEOPLE in scene.layers]
    yield from capped(["Group", "People", "Free speed", "Reaction time", "Route"], groups)
    others = [
        ["door", door.name, "; ".join(filter(None, [f"{door.shape.length:.2f} m wide", _settings(door)]))]
        for door in scene.doors
    ]
    for ref, element in scene.elements(("zones", "links", "events", "forces", *FLUID_LISTS)):
        others.append([ref.key.removesuffix("s"), element.name, _settings(element) or "as usual"])
    yield from capped(["Element", "Name", "Settings"], others)
    model, inactive = MODELS[scene.model.kind], scene.model.inactive()
    yield Heading(f"Model: {model.title}")
    yield Text(f"{model.summary} ({model.credit})")
    yield Text(f"Validation: {model.validation_status} The manual's page on validation has the figures.")
    if material := getattr(scene.model, "material", None):
        yield Text(material.about)
    settings = [
        [
            each.label,
            f"{each.choices.get(value, shown(value))} {each.unit}".rstrip(),
            "" if value == each.default else "changed",
        ]
        for name, each in declared(model.parameters).items()
        if (value := getattr(scene.model, name)) is not None and name not in inactive and not each.embeds
        if each.primary or value != each.default
    ]
    yield Rows(["Parameter", "Value", ""], settings)
    yield Text(f"All others have their defaults. The time limit is {scene.duration:g} s.", "note")
