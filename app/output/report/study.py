"""The report of a study."""

from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import partial

from app.output.report.assumptions import report_assumptions
from app.output.report.front import assemble_report, report_limits
from app.output.report.levels import report_levels
from app.output.report.overview import NO_CRITERIA, describe_limit
from app.output.report.parts import Figure, Heading, Part, Report, Rows, Text, subheading
from simcore.engine.setup.prepare import prepare_scene
from simcore.errors import InputError
from simcore.formats.figures import format_count, format_number
from simcore.frame import empty_frame
from simcore.study.criteria import FEWEST_TO_SETTLE
from simcore.study.findings import describe_findings, judge_variants
from simcore.study.outcomes import DONE, figure_label, name_worst_percentile
from simcore.study.statistics import StudyResults
from simcore.study.tables import draw_chart, tabulate_runs, tabulate_variants
from simcore.version import __version__

_MOST_FIGURES = 8
_LEFT_OUT = "egress_mean_s", "egress_p95_s", "hand_calculation_s", "crowd_pressure", "queue_seconds"
"""Figures that only a workbook has, unless one is the first."""
_METHOD = (
    "Only runs that finished are counted. An interval is the 95% confidence interval of the mean, by Student's t. "
    "It covers the chance of who stands where, and no error of the model."
)
_OF_SEARCHES = (
    "The search halves its range again and again, and so assumes that results only get worse towards one end. At the "
    "answer it adds seeds until the 95th percentile is known within 5%, with 20 seeds at least."
)


def _describe_design(results: StudyResults) -> str:
    study, variants = results.study, len(results.names)
    if study.search:
        return f"The search tried {format_count(variants, 'value')}, in {format_count(len(results.outcomes), 'run')}."
    seeds = format_count(study.seeds, "random seed")
    what = f"Each of {variants} variants was" if variants > 1 else "The scene was"
    return f"{what} run with {seeds}, counting from {study.scene.seed}."


def _describe_passing(results: StudyResults) -> str:
    passing = [
        name
        for name, own in zip(results.names, judge_variants(results), strict=True)
        if all(each.is_met for each in own)
    ]
    if len(results.names) == 1:
        return f"The criteria are {'met' if passing else 'not met'} in 95% of the runs."
    if not passing:
        return "No variant meets the criteria in 95% of its runs."
    if len(passing) == len(results.names):
        return "Every variant meets the criteria in 95% of its runs."
    return f"The criteria are met in 95% of the runs by: {'; '.join(passing)}."


def _report_criteria(results: StudyResults) -> Iterator[Part]:
    rows = [
        [name, format_number(each.runs, 0), describe_limit(each), each.shown_value, each.verdict]
        for name, judgements in zip(results.names, judge_variants(results), strict=True)
        for each in judgements
    ]
    yield Heading("Criteria")
    if not rows:
        yield Text(NO_CRITERIA)
        return
    yield Rows("Criteria", [results.variant_label, "Runs", "Criterion", "In 95% of the runs", "Verdict"], rows)
    yield Text("A run that failed, or that ended with people inside, counts as breaking every criterion.", "note")
    if not results.study.search and results.study.seeds < FEWEST_TO_SETTLE:
        yield Text(f"With fewer than {FEWEST_TO_SETTLE} runs, a 95th percentile is only a rough guide.", "note")


def _report_figures(results: StudyResults) -> Iterator[Part]:
    figures = [each for rank, each in enumerate(results.figures) if not rank or each not in _LEFT_OUT]
    figures = [
        each for rank, each in enumerate(figures) if not rank or any(spread.mean for spread in results.spreads(each))
    ]
    figures[1:] = sorted(figures[1:], key=lambda each: ":" in each)
    if figures:
        yield Heading("Results")
        yield Text(_METHOD, "note")
    for rank, figure in enumerate(figures[:_MOST_FIGURES]):
        label = figure_label(figure)
        yield subheading(label)
        if rank and not results.study.search:
            yield Text(" ".join(describe_findings(results, figure)))
        caption = f"Each run, with the mean and the {name_worst_percentile(figure)}."
        yield Figure(partial(draw_chart, results, figure), caption)
        yield Rows(label, *results.table(figure))


def _report_warnings(results: StudyResults) -> Iterator[Part]:
    notes = Counter(
        (name, outcome.status, outcome.message)
        for name, outcomes in zip(results.names, results.by_variant, strict=True)
        for outcome in outcomes
        if outcome.status != DONE or outcome.message
    )
    if notes:
        yield Heading("Warnings")
        rows = [[*note, format_number(count, 0)] for note, count in notes.items()]
        yield Rows("Messages of the runs", ["Variant", "Status", "Message", "Runs"], rows)


def build_study_report(results: StudyResults, versions: Collection[str]) -> Report:
    """Return the report of a study. `versions` are those of the releases that made its runs."""
    study, first = results.study, empty_frame()
    with suppress(InputError):
        first = prepare_scene(study.scene).first_frame()
    findings = (
        describe_findings(results, (results.figures or [study.figure])[0]) if results.figures or study.search else []
    )
    parts: list[Part] = [Heading("Summary"), *map(Text, findings or ["No run has a result yet."])]
    if not study.search and any(judge_variants(results)):
        parts.append(Text(_describe_passing(results)))
    parts += [Text(_describe_design(results)), *_report_criteria(results), *_report_warnings(results)]
    parts += [*_report_figures(results), *report_levels(study.scene, first), *report_assumptions(study.scene)]
    of_variants = ["The plans and the assumptions are those of the scene before any variant changes it."]
    parts += report_limits(
        study.scene, *(of_variants if len(results.names) > 1 else ()), *([_OF_SEARCHES] if study.search else ())
    )
    kind = "Search for a limit" if study.search else "Study of remedies" if study.named else "Study of many runs"
    data = {"results.csv": tabulate_runs(results), "summary.csv": tabulate_variants(results)}
    return assemble_report(study.scene, kind, ", ".join(sorted(versions)) or __version__, first, parts, data)
