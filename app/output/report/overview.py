"""The first sections of a run's report: its summary, its criteria and its bottlenecks."""

import math
from collections.abc import Iterator, Sequence

from app.output.report.parts import Heading, Part, Rows, Text, list_rows
from app.plots.bottleneck_tables import tabulate_bottlenecks
from app.plots.result_tables import Summary
from simcore.engine.fire.verdict import describe_fire
from simcore.engine.measuring.assistance import describe_assistance
from simcore.engine.measuring.bottleneck_text import describe_seconds
from simcore.engine.setup.warnings import count_people
from simcore.formats.figures import format_number
from simcore.measure.danger import DANGEROUS_DENSITY, TOLERABLE_LOAD
from simcore.parameters import quoted
from simcore.scene.naming import upper_first
from simcore.study.criteria import Judgement

NO_CRITERIA = "No criteria were set, so nothing is judged to pass or fail."


def describe_criteria(judgements: Sequence[Judgement]) -> str:
    """Return whether some criteria are met, and which are not."""
    if all(each.is_met for each in judgements):
        return "The criterion is met." if len(judgements) == 1 else "All the criteria are met."
    sentences = []
    for each in (each for each in judgements if not each.is_met):
        noun, limit = each.criterion.noun, f"{each.limit:,g} {each.criterion.unit}"
        if each.value is None:
            sentences.append(f"The {noun} was not measured, so its criterion could not be judged.")
        elif math.isinf(each.value):
            sentences.append(f"Not everyone got out, so the limit of {limit} on the {noun} is not met.")
        else:
            side = "above" if each.criterion.is_upper else "below"
            sentences.append(f"The {noun} of {each.shown_value} is {side} its limit of {limit}.")
    met = sum(each.is_met for each in judgements)
    lead = f"The run meets {met or 'none'} of its {len(judgements)} criteria." if len(judgements) > 1 else ""
    return " ".join([lead, *sentences]).strip()


def _describe_egress(summary: Summary) -> str:
    people, end, most = summary["people"], summary["evacuation_time"], summary.get("egress_time", {}).get("p95")
    if not people["created"]:
        return "There was nobody in the scene."
    if end is None:
        return (
            f"After {describe_seconds(summary['simulated_seconds'])}, {people['exited']:,} of "
            f"{count_people(people['created'])} had left, and {people['remaining']:,} had not."
        )
    everyone = "The one person was" if people["created"] == 1 else f"All {people['created']:,} people were"
    text = f"{everyone} out after {end:,.1f} s."
    if most is not None and people["created"] >= 20:
        text += f" For 95% of them it took no more than {most:,.0f} s."
    if (hand := summary.get("hand_calculation")) and hand.get("time") is not None:
        governed = f", governed by {quoted(hand['governed_by'])}" if hand.get("governed_by") else ""
        text += f" The hand calculation of the SFPE Handbook gives {hand['time']:,.0f} s{governed}."
    return text


def report_summary(summary: Summary, judgements: Sequence[Judgement], warnings: int) -> Iterator[Part]:
    """Yield the paragraphs that say what came of a crowd's run."""
    yield Text(_describe_egress(summary))
    if judgements:
        yield Text(describe_criteria(judgements), "" if all(each.is_met for each in judgements) else "finding")
    yield from map(Text, filter(None, [describe_fire(summary), describe_assistance(summary)]))
    if places := [each for each in summary.get("bottlenecks", ()) if each["kind"] != "smoke"]:
        lead = "Of the bottlenecks that section 3 lists, this is the worst. " if len(places) > 1 else ""
        yield Text(lead + places[0]["text"])
    elif "bottlenecks" in summary:
        yield Text("Nobody was held up for long.")
    if (crush := summary.get("crush")) and crush["in_pain"]:
        pressed = (
            f"The load on {count_people(crush['in_pain'])} went beyond the {TOLERABLE_LOAD:,.0f} N that is tolerable"
        )
        yield Text(f"{pressed}. By its size and its length, it put {crush['at_risk']:,} at risk.", "finding")
    yield from (Text(note, "finding") for note in summary.get("notes", ()))
    if warnings:
        yield Text(
            f"The run has {'a warning' if warnings == 1 else f'{warnings} warnings'}, which may limit its results."
        )


def report_criteria(judgements: Sequence[Judgement]) -> Iterator[Part]:
    """Yield each of the user's criteria with its result, and whether it passes."""
    yield Heading("Criteria")
    rows = [[describe_limit(each), each.shown_value, each.verdict] for each in judgements]
    yield Rows("Criteria", ["Criterion", "Result", "Verdict"], rows) if rows else Text(NO_CRITERIA)


def describe_limit(judgement: Judgement) -> str:
    """Return a criterion as a table has it."""
    return upper_first(judgement.criterion.describe(judgement.limit))


def report_bottlenecks(summary: Summary) -> Iterator[Part]:
    """Yield the ranking of the places where time was lost or danger arose."""
    if (table := tabulate_bottlenecks(summary)).rows:
        yield Heading("Bottlenecks")
        yield from list_rows("Bottlenecks", table)
        yield Text(
            "The plans mark these places by their numbers. Someone queues while they walk at less than half of their "
            "desired speed, and their whole wait counts for the place at the front of the queue. Dangerously crowded "
            f"means 5 s or more at {DANGEROUS_DENSITY:g} people/m², or under a load of {TOLERABLE_LOAD:,.0f} N.",
            "note",
        )


def tabulate_totals(summary: Summary) -> Rows:
    """Return the table of a run's main figures."""
    people, egress, above = summary["people"], summary.get("egress_time", {}), summary.get("time_above") or {}
    queueing, dense = summary.get("queueing", {}), f"above {above.get('density', 0):g} people/m²"
    rows = [
        ("People in all", people["created"], 0, "people"),
        ("People who left", people["exited"], 0, "people"),
        ("People in refuges", summary.get("assistance", {}).get("in_refuges") or None, 0, "people"),
        ("Evacuation time", summary["evacuation_time"], 1, "s"),
        ("SFPE hand calculation", (summary.get("hand_calculation") or {}).get("time"), 0, "s"),
        ("Mean egress time", egress.get("mean"), 1, "s"),
        ("Egress time of 95%", egress.get("p95"), 1, "s"),
        ("Time lost in queues", queueing.get("person_seconds"), 0, "person-seconds"),
        ("Longest wait at any one place", queueing.get("longest_wait"), 0, "s"),
        ("Peak density", summary.get("peak_density"), 1, "people/m²"),
        (f"People who were {dense}", above.get("people"), 0, "people"),
        (f"Longest time {dense}", above.get("longest"), 1, "s"),
        ("Highest compression, sustained for about 1 s", summary.get("compression", {}).get("sustained"), 0, "N"),
    ]
    cells = [[name, format_number(value, digits), unit] for name, value, digits, unit in rows if value is not None]
    return Rows("Main figures", ["Figure", "Value", "Unit"], cells)
