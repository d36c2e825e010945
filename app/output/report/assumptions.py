"""What every report says of its scene and its model."""

import math
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from app.output.report.assistance import list_assumed
from app.output.report.parts import Bullets, Heading, Part, Rows, Text, subheading
from simcore.formats.figures import format_count, format_number
from simcore.layers import Layer
from simcore.measure.tenability import QUANTITIES, SPEED_LAWS
from simcore.models import MODELS
from simcore.parameters import Parameter, Settings, declared, quoted
from simcore.people.mobility import MOBILITIES
from simcore.people.random import Delay
from simcore.scene.elements import Branching, Zone
from simcore.scene.flights import get_stair_shape
from simcore.scene.groups import Group, Source
from simcore.scene.hazards import QUALITATIVE
from simcore.scene.inactive.table import InactiveKeys
from simcore.scene.layout import get_layout
from simcore.scene.naming import lower_first
from simcore.scene.schema import FLOW_LIMITS, FLUID_LISTS, Scene
from simcore.scene.services import Service
from simcore.scene.slope_speeds import compute_slope_speed
from simcore.study.statistics import shown

_MOST_NAMED = 12


def _delay(delay: Delay | None) -> str:
    return "0 s" if delay is None else delay.describe()


def _describe_route(scene: Scene, group: Group) -> str:
    stops = list(group.route)
    if group.branches:
        stops.append(_describe_branches(group))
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
    if scene.levels and (avoided := [f"{kind}s" for kind in ("stair", "escalator", "lift") if kind in group.avoids]):
        parts.append("they use no " + " or ".join(avoided))
    return "; ".join(parts)


def _describe_arrivals(scene: Scene, source: Source) -> str:
    if source.timetable:
        how = f"by a timetable of {format_count(len(source.timetable), 'row')}"
    elif isinstance(source.rate, tuple):
        how = f"at random, at up to {max(rate for _, rate in source.rate):g} a second"
    elif source.rate is not None:
        how = f"at random, at {source.rate:g} a second"
    else:
        how = f"{source.size:,} every {source.every:g} s"
    return f"{source.due_by(scene.duration):,} arriving {how}"


def _describe_branches(element: Branching) -> str:
    total = sum(element.branches.values())
    return ", ".join(f"{weight / total:.0%} go to {name}" for name, weight in element.branches.items())


def _group_row(scene: Scene, group: Group) -> list[str]:
    count = _describe_arrivals(scene, group) if isinstance(group, Source) else f"{group.size:,}"
    if group.parties:
        count += "; parties of " + ", ".join(f"{size} ({share:g})" for size, share in group.parties.items() if share)
    own = "".join(f"; {name} {shown(value)}" for name, value in group.model.items())
    speed = "{:.3g} ± {:.2g} m/s".format(*scene.speed_distribution(group))
    speed += f" ({MOBILITIES[group.mobility].label})" if group.mobility else ""
    return [
        f"{group.short_name} ({group.level})" if scene.levels else group.name,
        count,
        speed + own,
        _delay(group.delay),
        _describe_route(scene, group),
    ]


def _list_group_rows(scene: Scene) -> list[list[str]]:
    """Of many groups, those on one level that differ only in their size share a row."""
    if len(scene.groups) <= _MOST_NAMED:
        return [_group_row(scene, group) for group in scene.all_groups]
    alike: dict[object, list[Group]] = {}
    for group in scene.groups:
        alike.setdefault((group.level, *group.parties.items(), *_group_row(scene, group)[2:]), []).append(group)
    rows = []
    for first, *others in alike.values():
        whole = first.model_copy(update={"area": first.footprint, "count": sum(each.size for each in (first, *others))})
        rows.append(_group_row(scene, whole))
        if others:
            rows[-1][0] = f"{len(others) + 1} groups" + (f" on level {quoted(first.level)}" if scene.levels else "")
    return [*rows, *(_group_row(scene, source) for source in scene.sources)]


def _show_setting(parameter: Parameter, value: Any) -> str:
    is_number = isinstance(value, float | int) and not isinstance(value, bool)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{shown(parameter.to_display(value) if is_number else value)} {parameter.display_unit}".rstrip()


def _settings(element: Settings, left_out: Collection[str] = (), *, every: bool = False) -> str:
    """Those that differ from their defaults, or `every` one that has a value."""
    return "; ".join(
        f"{lower_first(each.label)}: {_show_setting(each, getattr(element, name))}"
        for name, each in declared(type(element)).items()
        if getattr(element, name) != (None if every else each.default) and name not in left_out
    )


def _describe_service(service: Service) -> str:
    parts = [
        f"servers {service.servers}",
        f"lines {len(service.lines) or 1}",
        f"service time {service.time.describe()}, {'with' if service.includes_walk else 'after'} the walk",
        _settings(service, {"servers", "includes_walk"}),
        _describe_branches(service),
        f"patience {service.patience.describe()}" if service.patience else "",
        ", ".join(f"{count} open from {time:g} s" for time, count in service.staffing),
        ", ".join(f"server {number} held open" for number in service.held_open),
        ", ".join(f"server {number} closed" for number in service.held_closed),
    ]
    return "; ".join(filter(None, parts))


def _name_all(names: list[str]) -> str:
    return (
        ", ".join(names) if len(names) <= _MOST_NAMED else f"{names[0]}, {names[1]} … {names[-1]} ({len(names)} in all)"
    )


def _merge_alike(rows: Iterable[list[str]]) -> list[list[str]]:
    """Rows of a kind, a name and settings. Those that differ only in their names become one."""
    names: dict[tuple[str, str], list[str]] = {}
    for kind, name, settings in rows:
        names.setdefault((kind, settings), []).append(name)
    return [[kind, _name_all(each), settings] for (kind, settings), each in names.items()]


def _connector_rows(scene: Scene) -> Iterator[list[str]]:
    inactive = InactiveKeys(scene)
    for stair in scene.stairs:
        shape = get_stair_shape(scene, stair)
        parts = [f"{stair.width:.2f} m wide", f"rises {abs(shape.rise):.2f} m at {math.degrees(shape.slope):.0f}°"]
        if stair.is_running:
            parts.append(f"runs {stair.direction} at {stair.speed:g} m/s")
        others = _settings(stair, {"kind", "width", "speed", "direction", *inactive.explain(stair)})
        yield [stair.kind, stair.name, "; ".join(filter(None, [*parts, others]))]
    for lift in scene.lifts:
        parts = [
            f"{lift.places} people",
            f"{lift.speed:g} m/s and {lift.acceleration:g} m/s²",
            f"doors open in {lift.opening_time:g} s and close in {lift.closing_time:g} s",
            f"{lift.transfer_time:g} s for each to board",
            f"stops at {_name_all(list(lift.levels))}",
            _settings(lift, {"capacity", "speed", "acceleration", "opening_time", "closing_time", "transfer_time"}),
        ]
        yield ["lift", lift.name, "; ".join(filter(None, parts))]


def _hazard_rows(scene: Scene, inactive: InactiveKeys) -> Iterator[list[str]]:
    if not scene.has_hazards:
        return
    for hazard in scene.hazards:
        parts = [f"a grid of {', '.join(hazard.grid.values)}, up to {hazard.times[-1]:g} s"] if hazard.grid else []
        for name, values in hazard.drawn.items():
            ends = zip(values, hazard.times, strict=True) if isinstance(values, tuple) else ()
            steps = [f"{value:g} at {time:g} s" for value, time in ends] or [shown(values)]
            steps[3:-1] = ["…"] * (len(steps) > 4)
            parts.append(f"{QUANTITIES[name].label} ({QUANTITIES[name].unit}) {', '.join(steps)}")
        yield ["hazard", hazard.name, "; ".join(parts)]
    for fire in scene.fires:
        yield ["live fire", fire.name, f"{_settings(fire, every=True)}. {QUALITATIVE}"]
    for ref, element in scene.elements(("vents", "detectors")):
        size = f"{element.footprint.area:.1f} m²; " * (ref.key == "vents")
        yield [
            ref.key.removesuffix("s"),
            element.name,
            size + _settings(element, inactive.explain(element), every=True),
        ]
    law = f"speed by {SPEED_LAWS[scene.smoke_speed]}"
    yield ["smoke", "all", f"{law}; {_settings(scene.fire, inactive.explain(scene.fire), every=True)}"]


def _stair_speed_rows(scene: Scene) -> Iterator[list[str]]:
    """The mean speeds along the slope, alone, for each slope and each kind of person."""
    alike: dict[tuple[str, str, str, str], tuple[list[str], list[str]]] = {}
    for stair in (each for each in scene.stairs if not each.is_running):
        slope = get_stair_shape(scene, stair).slope
        for group in (each for each in scene.all_groups if stair.kind not in each.avoids and not each.device):
            down, up = (compute_slope_speed(scene, group, stair.kind, slope, upwards=way) for way in (False, True))
            key = f"{math.degrees(slope):.0f}°", stair.kind, format_number(down, 2), format_number(up, 2)
            stairs, groups = alike.setdefault(key, ([], []))
            stairs.append(stair.name)
            groups.append(group.name)
    for (angle, _, *speeds), (stairs, groups) in alike.items():
        yield [_name_all(list(dict.fromkeys(stairs))), angle, _name_all(list(dict.fromkeys(groups))), *speeds]


def _describe_steps(zone: Zone) -> str:
    if zone.rises is None:
        return f"speed {zone.speed_factor:.0%} of the usual"
    speeds = f"speed {zone.speed_factor:.0%} of the usual upwards, and {zone.down_factor:.0%} downwards"
    return f"steps that rise towards {math.degrees(zone.rises):.0f}°; {speeds}"


def _element_rows(scene: Scene, keys: InactiveKeys) -> Iterator[list[str]]:
    yield from _connector_rows(scene)
    for door in scene.doors:
        settings = [f"{door.shape.length:.2f} m wide", _settings(door, {"depth", *keys.explain(door)})]
        yield ["door", door.name, "; ".join(filter(None, settings))]
    for level in scene.elevations:
        yield from (
            ["exit", name, f"{line.length:.2f} m wide"] for name, line in get_layout(scene, level).wall_exits.items()
        )
    yield from (["zone", zone.name, _describe_steps(zone)] for zone in scene.zones)
    for waypoint in (each for each in scene.waypoints if each.wait or each.branches):
        parts = [f"people stay {waypoint.wait.describe()}" if waypoint.wait else "", _describe_branches(waypoint)]
        yield ["waypoint", waypoint.name, "; ".join(filter(None, parts))]
    for ref, element in scene.elements(("links", "events", "forces", *FLUID_LISTS)):
        yield [ref.key.removesuffix("s"), element.name, _settings(element, keys.explain(element)) or "as usual"]
    yield from (["service point", each.name, _describe_service(each)] for each in scene.services)
    yield from list_assumed(scene)
    yield from _hazard_rows(scene, keys)


def _report_model(scene: Scene, keys: InactiveKeys) -> Iterator[Part]:
    model, inactive = MODELS[scene.model.kind], keys.explain(scene.model)
    yield subheading(f"Model: {model.title}")
    yield Text(f"{model.summary} ({model.credit})")
    if material := getattr(scene.model, "material", None):
        yield Text(material.about)
    settings = [
        [each.label, each.choices.get(value) or _show_setting(each, value), "no" if value == each.default else "yes"]
        for name, each in declared(model.parameters).items()
        if (value := getattr(scene.model, name)) is not None
        if name not in inactive and not each.embeds and not each.retired
    ]
    yield Rows("Parameters of the model", ["Parameter", "Value", "Changed from the default"], settings)


def report_assumptions(scene: Scene) -> Iterator[Part]:
    """Yield the section that lists all that a run was given."""
    keys, points = InactiveKeys(scene), [f"A run ends after {scene.duration:,g} s at the latest."]
    if scene.flow_limits != "none":
        method = FLOW_LIMITS[scene.flow_limits]
        points.append(f"No door, exit or stair passes more than the {method} allows for its effective width.")
    elif Layer.PEOPLE in scene.layers:
        points.append("There are no flow limits. The flows through doors, exits and stairs come out of the model.")
    if scene.alarm is not None:
        points.append(f"The alarm sounds at {scene.alarm:g} s. People react to it after {_delay(scene.alarm_delay)}.")
    yield Heading("Assumptions")
    yield Bullets(points)
    if Layer.PEOPLE in scene.layers and scene.all_groups:
        head = ["Group", "People", "Desired speed", "Pre-movement time", "Route"]
        yield Rows("People", head, _list_group_rows(scene))
        if speeds := list(_stair_speed_rows(scene)):
            head = ["Stairs and ramps", "Slope", "Groups", "Down (m/s)", "Up (m/s)"]
            yield Rows("Desired speeds along slopes", head, speeds)
    if elements := _merge_alike(_element_rows(scene, keys)):
        yield Rows("Elements of the scene", ["Element", "Name", "Settings"], elements)
    yield from _report_model(scene, keys)
