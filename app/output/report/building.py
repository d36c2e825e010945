"""What a report says of doors, stairs, lifts and levels."""

from collections.abc import Iterator

from app.output.report.parts import Heading, Part, Rows, Text, list_rows
from app.plots import result_tables
from app.plots.result_tables import Summary
from simcore.formats.figures import format_number
from simcore.measure.levels import LEVELS

_SCALES = {
    "levels_of_service": "All ground, by the scale for walkways",
    "levels_of_service_on_stairs": "On stairs",
    "levels_of_service_in_queues": "In queues",
}
_KEY = (
    "Flow is taken between the 10th and the 90th percentile of those who used it. The handbook's flow is {}'s, for the "
    "effective width. Here a wait counts for the next door, stair or lift that someone passed, whatever caused it. "
    "LOS is Fruin's level of service: for queues at doors and lifts, and for stairs on stairs."
)


def report_passages(summary: Summary, flow_limits: str) -> Iterator[Part]:
    """Yield the table of the doors, stairs and lifts that were used, and the names of the others."""
    table = result_tables.tabulate_passages(summary)
    if not table.rows:
        return
    used = [row for row in table.rows if row.values[2] or row.values[-2]]
    kinds = [key for key in ("doors", "stairs", "lifts") if summary.get(key)]
    yield Heading(" and ".join(filter(None, [", ".join(kinds[:-1]), kinds[-1]])).capitalize())
    for key in kinds:
        own = table._replace(rows=[row for row in used if row.key == key])
        yield from list_rows(key.capitalize(), own.without("Handbook (/s)") if key == "lifts" else own)
    if unused := [str(row.values[0]) for row in table.rows if row not in used]:
        more = f" and {len(unused) - 40:,} more" if len(unused) > 40 else ""
        yield Text(f"Nobody used {', '.join(unused[:40])}{more}.")
    yield Text(_KEY.format("IMO" if flow_limits == "imo" else "SFPE"), "note")


def report_clearing(summary: Summary) -> Iterator[Part]:
    """Yield the times at which each level, room and group was cleared."""
    levels, rooms = result_tables.tabulate_levels(summary), result_tables.tabulate_rooms(summary)
    groups = result_tables.tabulate_groups(summary)
    if levels.rows or rooms.rows or len(groups.rows) > 1:
        yield Heading("Levels, groups and rooms" if levels.rows else "Groups and rooms" if rooms.rows else "Groups")
        yield from list_rows("Levels", levels)
        if levels.rows:
            note = "It is cleared when those who cross it from one stair to the next have gone too."
            yield Text(f"A level's occupants are those who started on it. {note}", "note")
        yield from list_rows("Groups", groups)
        yield from list_rows("Rooms", rooms)


def report_service(summary: Summary) -> Iterator[Part]:
    """Yield the shares of time at each of Fruin's levels of service, for each of his scales that applied."""
    shares = {title: summary[key] for key, title in _SCALES.items() if any((summary.get(key) or {}).values())}
    if shares:
        rows = [
            [title, *(format_number(100 * (each.get(name) or 0), 0) for name in LEVELS)]
            for title, each in shares.items()
        ]
        yield Rows("Levels of service", ["Share of people's time (%)", *LEVELS], rows)
        yield Text(
            "Fruin's levels of service run from A, with free movement, to F, where movement breaks down.", "note"
        )
