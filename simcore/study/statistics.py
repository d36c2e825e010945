"""What the runs of each variant add up to. Only runs that are done count."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from simcore.formats.figures import format_short
from simcore.measure.samples import SampleStatistics, summarise
from simcore.parameters import Parameter
from simcore.study.design import Case, Study
from simcore.study.outcomes import COUNTS, DONE, FIGURES, NOT_RUN, RunOutcome, is_better_high, name_worst_percentile
from simcore.study.variables import describe_variable


def shown(value: Any) -> str:
    """Format a varied value for a table or a label."""
    return str(value).lower() if isinstance(value, bool) else f"{value:g}" if isinstance(value, float) else str(value)


def shown_in_units(value: Any, parameter: Parameter | None) -> str:
    """Format a varied value like `shown`, but an angle in degrees and a share in per cent."""
    if parameter is None or parameter.display_factor == 1 or not isinstance(value, int | float):
        return shown(value)
    return f"{parameter.to_display(value):g}{parameter.display_unit}"


def name_value(value: Any, parameter: Parameter) -> str:
    """Return a varied value as a sentence has it: a number with its unit, or the label of a choice."""
    if isinstance(value, bool):
        return "on" if value else "off"
    if not isinstance(value, int | float):
        return parameter.choices.get(value, value) if isinstance(value, str) else shown(value)
    unit = parameter.unit if parameter.display_factor == 1 else ""
    return f"{shown_in_units(value, parameter)}{'' if unit == '%' else ' '}{unit}".rstrip()


def get_worst_percentile(figure: str, spread: SampleStatistics) -> float:
    """Return the 95th percentile of a figure or, where more is better, its 5th."""
    return spread.p5 if is_better_high(figure) else spread.p95


class StudyResults(NamedTuple):
    """A study with the outcomes of its runs so far."""

    study: Study
    outcomes: Mapping[str, RunOutcome]
    """By the key of the case."""
    warnings: Sequence[str] = ()
    """About the study's own files."""

    @property
    def rows(self) -> list[tuple[Case, RunOutcome]]:
        return [(case, self._get(case)) for case in self.study.cases]

    @property
    def by_variant(self) -> list[list[RunOutcome]]:
        return [list(map(self._get, cases)) for cases in self.study.cases_by_variant]

    @property
    def figures(self) -> list[str]:
        """The one that matters most comes first, and then the usual ones."""
        found = dict.fromkeys(name for _, outcome in self.rows for name in outcome.figures if name not in COUNTS)
        return list(dict.fromkeys(name for name in (self.study.figure, *FIGURES, *found) if name in found))

    @property
    def variables(self) -> dict[str, Parameter]:
        """What is varied, by path, with labels for reports."""
        return {path: describe_variable(self.study.scene, path) for path in self.study.vary}

    @property
    def variant_label(self) -> str:
        """What sets the variants apart, such as 'Width of the door "main"'."""
        return ", ".join(each.label for each in self.variables.values()) or "Variant"

    @property
    def names(self) -> list[str]:
        """The names of the variants."""
        if self.study.named:
            return list(self.study.named)
        variables = self.variables
        return [
            ", ".join(name_value(value, variables[path]) for path, value in variant.items()) or "As it is"
            for variant in self.study.variants
        ]

    def spreads(self, figure: str) -> list[SampleStatistics]:
        return [
            summarise([each.figures[figure] for each in outcomes if each.status == DONE and figure in each.figures])
            for outcomes in self.by_variant
        ]

    def changes(self, figure: str) -> list[SampleStatistics]:
        """Return by how much each variant differs from the first, seed by seed."""
        values = [
            [each.figures.get(figure, math.nan) if each.status == DONE else math.nan for each in outcomes]
            for outcomes in self.by_variant
        ]
        differences = [[after - before for before, after in zip(values[0], own, strict=False)] for own in values]
        return [summarise([each for each in own if not math.isnan(each)]) for own in differences]

    def table(self, figure: str) -> tuple[list[str], list[list[str]]]:
        """Return the head of one figure's table, and a row for each variant."""
        head, rows = [self.variant_label, "Runs", "Mean", "95% interval", name_worst_percentile(figure)], []
        for name, outcomes, spread in zip(self.names, self.by_variant, self.spreads(figure), strict=True):
            counts = Counter(each.status for each in outcomes)
            interval = f"{format_short(spread.low)} to {format_short(spread.high)}" if len(spread.values) > 1 else "–"
            runs = ", ".join(f"{count} {status}" for status, count in counts.items())
            rows.append(
                [name, runs, format_short(spread.mean), interval, format_short(get_worst_percentile(figure, spread))]
            )
        if self.study.named:
            head.append("Change")
            for number, (row, change) in enumerate(zip(rows, self.changes(figure), strict=True)):
                row.append(format_short(change.mean if number else math.nan))
        return head, rows

    def _get(self, case: Case) -> RunOutcome:
        return self.outcomes.get(case.key, RunOutcome(NOT_RUN))
