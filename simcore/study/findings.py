"""What a study has found, in plain sentences."""

import re
from collections.abc import Iterator

from simcore.formats.figures import format_number, format_short
from simcore.measure.samples import compare_means
from simcore.scene.naming import lower_first, upper_first
from simcore.study.criteria import CRITERIA, Judgement, judge_runs, list_limits
from simcore.study.outcomes import NOT_RUN, figure_label, is_better_high, name_worst_percentile
from simcore.study.search import MOST
from simcore.study.statistics import StudyResults, get_worst_percentile, name_value


def split_label(figure: str) -> tuple[str, str]:
    """Return how a sentence names a figure, such as "the evacuation time", and its unit with a space before it."""
    noun, unit = figure_label(figure), ""
    if found := re.fullmatch(r"(.*) \((s|m|N|%|m/s|1/s²|people/[^()]*|person-seconds|N, or [^()]*)\)", noun, re.DOTALL):
        noun, unit = found[1], "%" if found[2] == "%" else f" {found[2].partition(',')[0]}"
    noun = lower_first(noun)
    return f"the number of {noun}" if noun.startswith("people") else f"the {noun}", unit


def _format_like(uncertainty: float, value: float) -> str:
    return format_number(uncertainty, getattr(format_short(value), "digits", 0))


def describe_findings(results: StudyResults, figure: str) -> list[str]:
    """Return the answer of a search, the gain of each remedy, or which variant is best, as paragraphs."""
    if results.study.search:
        return list(_describe_search(results))
    found = list(_describe_changes(results, figure)) if results.study.named else [_describe_best(results, figure)]
    spreads = results.spreads(figure)
    if lacking := sum(len(spread.values) < results.study.seeds for spread in spreads):
        which = "Some runs" if len(spreads) == 1 else f"In {lacking} of the {len(spreads)} variants, some runs"
        found.append(f"{which} are missing or did not finish, so the means may be too good.")
    return found


def _describe_best(results: StudyResults, figure: str) -> str:
    (noun, unit), spreads = split_label(figure), results.spreads(figure)
    if len(spreads) == 1 and spreads[0].values:
        mean, worst = format_short(spreads[0].mean), format_short(get_worst_percentile(figure, spreads[0]))
        bound = "at least" if is_better_high(figure) else "no more than"
        return f"{upper_first(noun)} is {mean}{unit} on average, and {bound} {worst}{unit} in 95% of the runs."
    sign = -1 if is_better_high(figure) else 1
    counted = [(spread, number) for number, spread in enumerate(spreads) if len(spread.values) > 1]
    if len(counted) < 2:
        return f"There are not yet enough finished runs to say anything of {noun}."
    (best, number), (second, other) = sorted(counted, key=lambda pair: sign * pair[0].mean)[:2]
    gap, half = abs(second.mean - best.mean), compare_means(best.values, second.values)
    values = results.study.variants[number]
    where = " and ".join(
        f"the {lower_first(each.label)} is {name_value(values[path], each)}" for path, each in results.variables.items()
    )
    extreme, less = ("lowest", "less") if sign > 0 else ("highest", "more")
    sure = (
        "The difference is more than chance." if gap > half else "Chance could account for that; more seeds may tell."
    )
    return (
        f"{upper_first(noun)} is {extreme} when {where}: {format_short(best.mean)}{unit} on average. "
        f"That is {format_short(gap)}{unit} {less} than with {results.names[other]}, "
        f"give or take {_format_like(half, gap)}{unit}. {sure}"
    )


def _describe_changes(results: StudyResults, figure: str) -> Iterator[str]:
    (noun, unit), (before, *spreads) = split_label(figure), results.spreads(figure)
    if before.values:
        yield f"As the scene is, {noun} is {format_short(before.mean)}{unit} on average."
    for name, spread, change in zip(results.names[1:], spreads, results.changes(figure)[1:], strict=True):
        if len(change.values) < 2:
            yield f"{name}: " + (f"{noun} is {format_short(spread.mean)}{unit}." if spread.values else "no result.")
        elif change.low <= 0 <= change.high:
            yield f"{name}: no change that chance could not account for."
        else:
            share = f" ({abs(change.mean / before.mean):.0%})" if before.mean > 0 else ""
            yield (
                f"{name}: {format_short(abs(change.mean))}{unit} {'less' if change.mean < 0 else 'more'}{share}, "
                f"give or take {_format_like(change.high - change.mean, change.mean)}{unit}."
            )


def judge_variants(results: StudyResults) -> list[list[Judgement]]:
    """Return how each variant's runs so far stand against the limits of the search, or else the scene's criteria."""
    study = results.study
    limits = study.search.limits if study.search else list_limits(study.scene.criteria)
    return [judge_runs(limits, [each for each in own if each.status != NOT_RUN]) for own in results.by_variant]


def _describe_search(results: StudyResults) -> Iterator[str]:
    search, state = results.study.search, results.study.state
    assert search is not None and state is not None
    variable, values = results.variables[search.path], results.study.vary[search.path]
    what, extreme = lower_first(variable.label), "highest" if search.goal == MOST else "lowest"
    extreme = "narrowest" if search.path.endswith(".width") and search.goal != MOST else extreme
    limits = " and ".join(_with_article(CRITERIA[name].describe(limit)) for name, limit in search.limits.items())
    ends = " to ".join(name_value(each, variable) for each in (search.low, search.high))
    if not state.is_finished:
        yield f"The search for the {extreme} {what} that gives {limits} is not finished."
        return
    judged = dict(zip(values, judge_variants(results), strict=True))
    if state.answer is None:
        yield f"No {what} from {ends} gives {limits} in 95% of the runs."
    else:
        yield f"The {extreme} {what} that gives {limits} in 95% of the runs is {name_value(state.answer, variable)}."
    for value in (each for each in (state.answer, state.neighbour) if each is not None):
        own = [each for each in judged[value] if value == state.answer or not each.is_met]
        yield f"With {name_value(value, variable)}, {_describe_percentiles(own)}."
    if state.answer is not None and not all(each.has_settled for each in judged[state.answer]):
        yield "The 95th percentile has not settled within the seeds that were allowed, so treat the answer with care."
    if state.answer is not None and state.neighbour is None:
        yield "The range ends there. A search that reaches further may find a better value."


def _with_article(text: str) -> str:
    return f"{'an' if text[0] in 'aeiou' else 'a'} {text}"


def _describe_percentiles(judgements: list[Judgement]) -> str:
    parts = []
    for each in judgements:
        if each.value is None:
            parts.append(f"the {each.criterion.noun} is not measured")
        elif abs(each.value) == float("inf"):
            parts.append("smoke reaches nobody's way" if each.is_met else "some runs failed or left people inside")
        else:
            percentile = f"the {name_worst_percentile(each.criterion.figure)} of the {each.criterion.noun}"
            spread = f"{format_number(each.uncertainty, 1 if each.criterion.unit == 's' else 2)} {each.criterion.unit}"
            parts.append(f"{percentile} is {each.shown_value}, give or take {spread}")
    return ", and ".join(dict.fromkeys(parts)) + f" ({judgements[0].runs} runs)"
