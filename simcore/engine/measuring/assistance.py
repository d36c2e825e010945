"""What a run's summary says of assisted evacuation, in words."""

from collections.abc import Mapping
from typing import Any

from simcore.engine.setup.warnings import count_people
from simcore.formats.figures import format_count


def describe_assistance(summary: Mapping[str, Any]) -> str:
    """Return who waits in a refuge or for help, and what helpers have done, as sentences. It may be empty."""
    if not (figures := summary.get("assistance")):
        return ""
    sheltered, awaiting, trips = figures["in_refuges"], figures["awaiting_help"], figures["trips"]
    sentences = []
    if sheltered and figures["all_safe"] is not None:
        sentences.append(f"Everyone is out or in a refuge after {figures['all_safe']:,.1f} s.")
    if sheltered:
        sentences.append(f"{count_people(sheltered)} {'waits' if sheltered == 1 else 'wait'} in a refuge.")
    if awaiting:
        sentences.append(f"{count_people(awaiting)} still {'needs' if awaiting == 1 else 'need'} help.")
    if trips:
        sentences.append(f"Helpers have made {format_count(trips, 'trip')}.")
    return " ".join(sentences)


def has_ended_early(summary: Mapping[str, Any]) -> bool:
    """Return whether all who are left inside wait in refuges or for help, which ends a run before its time limit."""
    figures = summary.get("assistance")
    return bool(figures and 0 < summary["people"]["remaining"] == figures["settled"])
