"""A run's figures for doors, stairs, lifts and levels as text, for the window, reports and the command line alike.

Older runs and continuum runs lack these figures, and give no rows.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from simcore.formats.figures import format_count, format_number

Summary = Mapping[str, Any]


class Column(NamedTuple):
    """A column's heading, what it means, and the decimals of its numbers. Text has None for those."""

    title: str
    help: str
    digits: int | None = None


class ResultRow(NamedTuple):
    """The values of one element, and the list of the scene in which it stands."""

    key: str
    values: tuple[Any, ...]
    """The first is its name. What is unknown is None."""


class ResultTable(NamedTuple):
    """Rows of results under their columns."""

    columns: tuple[Column, ...]
    rows: list[ResultRow]

    def texts(self, row: ResultRow) -> list[str]:
        return [format_value(value, column.digits) for value, column in zip(row.values, self.columns, strict=True)]

    def without(self, *titles: str) -> "ResultTable":
        kept = [number for number, column in enumerate(self.columns) if column.title not in titles]
        rows = [row._replace(values=tuple(row.values[number] for number in kept)) for row in self.rows]
        return ResultTable(tuple(self.columns[number] for number in kept), rows)


_OF_PASSAGES = (
    Column("Name", "The door, stair or lift."),
    Column("Kind", "What it is, and how wide."),
    Column("People", "How many have used it.", 0),
    Column("Flow (/s)", "People a second, between the 10th and the 90th percentile of its users.", 2),
    Column("Handbook (/s)", "The flow that SFPE allows for its effective width, or IMO with IMO's flow limits.", 2),
    Column("First (s)", "When it was first used.", 0),
    Column("Last (s)", "When it was last used.", 0),
    Column("Mean wait (s)", "The mean time that its users spent in its queue.", 1),
    Column("Longest wait (s)", "The longest time that anyone spent in its queue.", 0),
    Column("Queueing (person-s)", "The time that all people together spent in its queue.", 0),
    Column("LOS", "Fruin's level of service, from A to F: for queues at doors and lifts, and for stairs on stairs."),
)
_FIGURES = ("count", "flow", "handbook_flow", "first", "last", "mean_wait", "longest_wait", "queue_seconds")
_PEOPLE = Column("People", "How many started there.", 0)
_CLEARED = Column("Cleared (s)", "When the last person left it. There is no time while someone is still there.", 0)
_OWN_LEFT = Column("Occupants left (s)", "When the last of those who started on the level had left it.", 0)


def format_value(value: Any, digits: int | None) -> str:
    """Return a number with some decimals, or a name on one line. What is missing is a dash."""
    if value is None or value != value:
        return "–"
    return " ".join(str(value).split()) if digits is None else format_number(value, digits)


def _describe_kind(key: str, figures: Summary) -> str:
    kind = figures.get("kind", key.removesuffix("s"))
    if (trips := figures.get("trips")) is not None:
        return f"{kind}, {format_count(trips, 'trip')}"
    return kind if figures.get("width") is None else f"{kind}, {round(figures['width'], 2):g} m"


def tabulate_passages(summary: Summary) -> ResultTable:
    """Return the doors, stairs and lifts, those with the most queueing first, and then the most used."""
    rows = [
        ResultRow(key, (name, _describe_kind(key, each), *map(each.get, _FIGURES), each.get("level_of_service")))
        for key in ("doors", "stairs", "lifts")
        for name, each in summary.get(key, {}).items()
    ]
    rows.sort(key=lambda row: (-round(row.values[-2] or 0), -(row.values[2] or 0)))
    return ResultTable(_OF_PASSAGES, rows)


def tabulate_levels(summary: Summary) -> ResultTable:
    """Return the levels of a building from the top down. A scene of one level has no rows."""
    levels = sorted(summary.get("levels", {}).items(), key=lambda item: -item[1].get("elevation", 0))
    rows = [
        ResultRow(
            "levels",
            (name, each.get("people"), each.get("occupants_left") if each.get("people") else None, each.get("cleared")),
        )
        for name, each in levels
    ]
    return ResultTable((Column("Level", "From the top down."), _PEOPLE, _OWN_LEFT, _CLEARED), rows * (len(rows) > 1))


def tabulate_rooms(summary: Summary) -> ResultTable:
    rooms = summary.get("rooms", {}).items()
    rows = [ResultRow("rooms", (name, each.get("level"), each.get("cleared"))) for name, each in rooms]
    table = ResultTable((Column("Room", "Its name."), Column("Level", "On which it lies."), _CLEARED), rows)
    return table if len(summary.get("levels", ())) > 1 else table.without("Level")


def tabulate_groups(summary: Summary) -> ResultTable:
    groups = summary.get("groups", {}).items()
    rows = [ResultRow("groups", (name, each.get("people"), each.get("cleared"))) for name, each in groups]
    out = Column("All out (s)", "When the last of them had left the scene.", 0)
    return ResultTable((Column("Group", "Its name."), _PEOPLE._replace(help="How many it has."), out), rows)


def describe_hand_calculation(summary: Summary) -> str:
    """Return SFPE's time with what governs it, or nothing if there is none."""
    if not (hand := summary.get("hand_calculation")) or hand.get("time") is None:
        return ""
    governed = "" if hand.get("governed_by") is None else f", governed by {format_value(hand['governed_by'], None)}"
    return f"{hand['time']:,.0f} s{governed}"
