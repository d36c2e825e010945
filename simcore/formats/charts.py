"""The charts of reports and studies, drawn by Matplotlib as SVG."""

import io
import math
import re
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from simcore.formats.figures import format_short

SERIES = ("#1583cc", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#c9bd1e", "#8a8f98")
"""Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.

Its first blue is a little lighter than theirs, so that it shows on a dark ground.
"""
INK = "#1d2430"
_SIZE = 7.2, 3.2  # inches
_MOST_POINTS, _MOST_DOTS, _MOST_LABELS = 800, 200, 16
_LETTERS_ACROSS = 95
_LIMIT_COLOUR = SERIES[5]


class Curve(NamedTuple):
    """A named line in a chart."""

    name: str
    x: Sequence[float]
    y: Sequence[float]


class Interval(NamedTuple):
    """The runs of one variant, with their mean and its confidence interval."""

    name: str
    values: Sequence[float]
    mean: float
    low: float
    high: float
    percentile: float
    note: str


def _plain(text: str, letters: int = 80) -> str:
    """Without the control characters that XML forbids, and cut to a length."""
    text = re.sub(r"[\0-\x1f\ufffe\uffff]", " ", text)
    return text if len(text) <= letters else text[: letters - 1] + "…"


@contextmanager
def _draw(x_label: str, y_label: str, ink: str, svg: io.StringIO) -> Iterator[Any]:
    """Yield the axes of a new chart, and then write it. Text stays text, and is never read as a formula."""
    from matplotlib import rc_context, rcParamsDefault
    from matplotlib.figure import Figure
    from matplotlib.ticker import StrMethodFormatter

    style: dict[Any, Any] = {key: value for key, value in rcParamsDefault.items() if key != "backend"}
    style |= {"svg.fonttype": "none", "svg.hashsalt": "jostle", "text.parse_math": False, "font.size": 9.5}
    style |= dict.fromkeys(("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color"), ink)
    with rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support|constrained_layout not applied")
        figure = Figure(_SIZE, layout="constrained")
        axes = figure.subplots()
        axes.set(xlabel=_plain(x_label), ylabel=textwrap.fill(_plain(y_label), 34))
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", color=ink, alpha=0.12)
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.6g}"))
        yield axes
        figure.savefig(
            svg, format="svg", transparent=True, metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )


def _add_key(axes: Any, handles: Sequence[Any], names: Sequence[str]) -> None:
    names = [_plain(name, 28) for name in names]
    columns = max(1, min(len(names), _LETTERS_ACROSS // (max(map(len, names), default=0) + 7)))
    axes.figure.legend(handles, names, loc="outside upper center", ncols=columns, frameon=False)


def line_chart(label: str, curves: Sequence[Curve]) -> str:
    """Return a chart of some curves against time in seconds. `label` says what they show, with its unit."""
    svg, curves = io.StringIO(), curves[: len(SERIES)]
    with _draw("Time (s)", label, INK, svg) as axes:
        for (_, x, y), colour in zip(curves, SERIES, strict=False):
            shown = np.unique(np.linspace(0, len(x) - 1, min(len(x), _MOST_POINTS)).astype(int))
            axes.plot(np.asarray(x, float)[shown], np.asarray(y, float)[shown], color=colour, linewidth=1.6)
        if curves:
            _add_key(axes, list(axes.lines), [curve.name for curve in curves])
        axes.margins(x=0)
        if all((np.asarray(curve.y, float) % 1 == 0).all() for curve in curves):  # counts have no fractions
            axes.locator_params(axis="y", integer=True)
            axes.set_ylim(top=max(axes.get_ylim()[1], 1))
        if axes.dataLim.y0 >= 0:
            axes.set_ylim(bottom=0)
    return svg.getvalue()


def interval_chart(
    label: str, along: str, intervals: Sequence[Interval], percentile: str, limit: float | None, ink: str = INK
) -> str:
    """Return a chart of the runs of some variants, with each one's mean and one percentile.

    Args:
        label: What is shown, with its unit.
        along: What sets the variants apart.
        percentile: The name of that percentile.
        limit: A value to draw a line at.
    """
    svg, places = io.StringIO(), np.arange(len(intervals))
    means, lows, highs, marks = np.array([each[2:6] for each in intervals], float).reshape(-1, 4).T
    dots = [
        (place - 0.1 - 0.12 * (rank * 0.618 % 1), value)
        for place, each in enumerate(intervals)
        for rank, value in enumerate(each.values[:_MOST_DOTS])
    ]
    with _draw(along, label, ink, svg) as axes:
        handles = {
            "One run": axes.plot(*np.reshape(dots, (-1, 2)).T, "o", color=SERIES[-1], markersize=3)[0],
            "Mean and its 95% interval": axes.plot(places, means, "o", color=SERIES[0])[0],
            percentile: axes.plot(places, marks, "_", color=SERIES[1], markersize=18, markeredgewidth=2)[0],
        }
        if (known := np.isfinite(lows)).any():
            halves = (highs - lows)[known] / 2
            axes.errorbar(places[known], means[known], halves, fmt="none", color=SERIES[0], capsize=4)
        if limit is not None:
            handles["Limit"] = axes.axhline(limit, color=_LIMIT_COLOUR, linestyle="--", linewidth=1.2)
        for place, mean in zip(places, means, strict=True):
            if math.isfinite(mean) and len(intervals) <= 8:
                axes.annotate(format_short(mean), (place, mean), (12, 0), textcoords="offset points", va="center")
        every = math.ceil(len(intervals) / _MOST_LABELS) or 1
        letters = max(_LETTERS_ACROSS * every // max(len(intervals), 1) - 2, 5)
        names = [textwrap.wrap(_plain(each.name), letters, max_lines=3, placeholder="…") for each in intervals]
        labels = ["\n".join([*name, each.note]).rstrip() for name, each in zip(names, intervals, strict=True)]
        axes.set_xticks(places[::every], labels[::every])
        axes.set_xlim(-0.6, len(intervals) - 0.4)
        if axes.dataLim.y0 >= 0 and math.isfinite(axes.dataLim.y1):
            axes.set_ylim(0, 1.08 * axes.dataLim.y1 or 1)
        axes.figure.legend(handles.values(), list(handles), loc="outside upper center", ncols=4, frameon=False)
    return svg.getvalue()
