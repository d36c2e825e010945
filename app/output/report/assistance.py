"""What a report says of assisted evacuation and of trains."""

from collections.abc import Iterator

from app.output.report.parts import Heading, Part, Text, list_rows
from app.plots.help_tables import tabulate_refuges
from app.plots.result_tables import Summary
from app.plots.train_tables import tabulate_trains
from simcore.engine.measuring.assistance import describe_assistance
from simcore.formats.figures import format_count
from simcore.scene.schema import Scene


def report_assistance(summary: Summary) -> Iterator[Part]:
    """Yield what helpers did, and who waits in each refuge."""
    text, refuges = describe_assistance(summary), tabulate_refuges(summary)
    if text or refuges.rows:
        yield Heading("Assisted evacuation")
        yield Text(text or "Nobody needed help or a refuge.")
        yield from list_rows("Refuges", refuges)


def report_trains(summary: Summary) -> Iterator[Part]:
    """Yield how many got off and on each train, and how many it left behind."""
    if (trains := tabulate_trains(summary)).rows:
        yield Heading("Trains")
        yield from list_rows("Trains", trains)
        yield Text("Someone who is left behind by two trains counts twice.", "note")


def list_assumed(scene: Scene) -> Iterator[list[str]]:
    """Yield a row of the assumptions for each group that gives or needs help, each refuge and each train."""
    for group in scene.all_groups:
        if device := group.device:
            where = "a refuge" if group.take_to == "refuge" else "an exit"
            parts = [
                f"moved to {where} in {device.label.lower()}",
                f"helpers needed {device.helpers}",
                f"ready after {group.preparation.describe() if group.preparation else f'{device.preparation:g} s'}",
                f"{device.speed:g} m/s on the level",
                f"{device.stair_speed:g} m/s on stairs" if device.stair_speed else "no stairs",
            ]
            yield ["needs help", group.name, "; ".join(parts)]
        elif group.helper:
            yield ["helpers", group.name, "each fetches the nearest person who waits"]
    for refuge in scene.refuges:
        yield ["refuge", refuge.name, f"{refuge.shape.area:.1f} m²; holds {refuge.places}"]
    for train in scene.trains:
        first = train.next_due(-1, scene.sources)
        times = [first, train.next_due(first, scene.sources)] if first < scene.duration else []
        parts = [
            "due at " + ", ".join([*(f"{time:g} s" for time in times if time < scene.duration), "…"]),
            f"dwell time {train.dwell:g} s",
            f"{format_count(train.door_count, 'door')}; flow per door {train.door_flow:g} /s",
            "room for all" if train.room is None else f"room for {train.room:,}",
            f"brings {train.source or 'nobody'}",
        ]
        yield ["train", train.name, "; ".join(parts)]
