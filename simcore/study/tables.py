"""A study's tables and plots. They follow from its runs, so they can be written again at any time."""

import errno
import math
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from simcore.files import write_atomically
from simcore.formats.charts import INK, Interval, interval_chart
from simcore.formats.measurements import Table, build_table, table_text
from simcore.study.criteria import CRITERIA, list_limits
from simcore.study.folder import PLOTS, RESULTS, SUMMARY
from simcore.study.outcomes import COUNTS, FIGURE_KINDS, figure_label, name_worst_percentile
from simcore.study.statistics import StudyResults, get_worst_percentile, shown

_MOST_PLOTS = 12
_IN_USE = errno.EACCES, errno.EPERM, errno.EBUSY, errno.ETXTBSY, errno.EAGAIN, errno.EISDIR


def draw_chart(results: StudyResults, figure: str, ink: str = INK) -> str:
    """Return the chart of one figure as SVG, with the limit on it if there is one."""
    study, intervals = results.study, []
    for name, outcomes, spread in zip(results.names, results.by_variant, results.spreads(figure), strict=True):
        worst = get_worst_percentile(figure, spread)
        note = f"{len(spread.values)} of {len(outcomes)} runs" if len(spread.values) < len(outcomes) else ""
        intervals.append(Interval(name, spread.values, spread.mean, spread.low, spread.high, worst, note))
    limits = study.search.limits if study.search else list_limits(study.scene.criteria)
    limit = next((limit for name, limit in limits.items() if CRITERIA[name].figure == figure), None)
    along = results.variant_label if study.vary else ""
    return interval_chart(figure_label(figure), along, intervals, name_worst_percentile(figure), limit, ink)


def get_stand_in(path: Path) -> Path:
    """Return the file that takes a table's content while the table itself cannot be replaced."""
    return path.with_stem(f"{path.stem}.waiting")


def write_tables(folder: Path, results: StudyResults) -> list[Path]:
    """Write the tables, and return those that another program holds open. Raises OSError."""
    held = []
    for name, table in ((RESULTS, tabulate_runs(results)), (SUMMARY, tabulate_variants(results))):
        text = table_text(table)
        if _write_unless_held(folder / name, text):
            with suppress(OSError):
                get_stand_in(folder / name).unlink()
        else:
            _write_unless_held(get_stand_in(folder / name), text)
            held.append(folder / name)
    return held


def write_plots(folder: Path, results: StudyResults) -> None:
    """Write a chart of each of the first figures. Raises OSError."""
    (folder / PLOTS).mkdir(exist_ok=True)
    plots = {
        folder / PLOTS / f"{number:02}-{figure.partition(':')[0]}.svg": figure
        for number, figure in enumerate(results.figures[:_MOST_PLOTS], 1)
        if figure.partition(":")[0] in FIGURE_KINDS  # any other is from an edited file, and may be no file name
    }
    for path, figure in plots.items():
        _write_unless_held(path, draw_chart(results, figure))
    for old in (folder / PLOTS).glob("[0-9][0-9]-*.svg"):
        if old not in plots and old.stem[3:] in FIGURE_KINDS:
            with suppress(OSError):
                old.unlink()


def _write_unless_held(path: Path, text: str) -> bool:
    try:
        write_atomically(path, text.encode())
    except OSError as error:
        if error.errno not in _IN_USE:
            raise
        return False
    return True


def _to_cells(values: Iterable[Any]) -> list[Any]:
    return [each if isinstance(each, int | float) and not isinstance(each, bool) else shown(each) for each in values]


def _label_variants(results: StudyResults) -> tuple[list[str], list[list[Any]]]:
    """The columns that say which variant a row is of, and each variant's cells in them."""
    if results.study.named:
        return ["variant"], [[name] for name in results.names]
    return list(results.study.vary), [_to_cells(variant.values()) for variant in results.study.variants]


def tabulate_runs(results: StudyResults) -> Table:
    """Return the table of results.csv: a row for each run."""
    counts = [name for name in COUNTS if any(name in outcome.figures for _, outcome in results.rows)]
    columns, (names, variants) = counts + results.figures, _label_variants(results)
    labels = [cells for cells, cases in zip(variants, results.study.cases_by_variant, strict=True) for _ in cases]
    rows = [
        (number, case.seed, *cells, outcome.status, *(outcome.figures.get(name, math.nan) for name in columns))
        for number, (cells, (case, outcome)) in enumerate(zip(labels, results.rows, strict=True), 1)
    ]
    messages = [outcome.message for _, outcome in results.rows]
    return build_table(("run", "seed", *names, "status", *columns), rows) | {"message": messages}


def tabulate_variants(results: StudyResults) -> Table:
    """Return the table of summary.csv: a row for each figure and variant."""
    (names, variants), sizes = _label_variants(results), list(map(len, results.study.cases_by_variant))
    rows = [
        (*cells, figure, size, len(spread.values), *spread[1:])
        for figure in results.figures
        for cells, size, spread in zip(variants, sizes, results.spreads(figure), strict=True)
    ]
    return build_table((*names, "figure", "runs", "runs_counted", "mean", "ci95_low", "ci95_high", "p95"), rows)
