"""A run's bottlenecks as text, for the window, reports and the command line alike."""

from app.plots.result_tables import Column, ResultRow, ResultTable, Summary

_LISTS = {"door": "doors", "exit": "exits", "stair": "stairs", "lift": "lifts", "service": "services"}
_LISTS |= {"train": "trains", "link": "links", "steps": "zones"}
_RANK = Column("No.", "Its number on the plan. Danger ranks before lost time.", 0)
_TEXT = Column("What happened", "A whole wait counts for the place at the front of its queue.")
_LOST = Column("Time lost (person-s)", "The time that all people together spent in its queue.", 0)
_LONGEST = Column("Longest wait (s)", "The longest time that anyone spent in its queue.", 0)


def tabulate_bottlenecks(summary: Summary) -> ResultTable:
    """Return the places where time was lost or danger arose, from the worst."""
    rows = [
        ResultRow(
            _LISTS.get(place["kind"], ""),
            (
                rank,
                place["text"],
                *(place[key] if place["people"] else None for key in ("queue_seconds", "longest_wait")),
            ),
        )
        for rank, place in enumerate(summary.get("bottlenecks", ()), 1)
    ]
    return ResultTable((_RANK, _TEXT, _LOST, _LONGEST), rows)
