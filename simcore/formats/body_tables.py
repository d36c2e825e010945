"""Tables of people's measures: ANSUR II's files, the user's own, and those that Jostle exports."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from simcore.arrays import Doubles
from simcore.formats.tables import LENGTHS, TableReader
from simcore.people.bodies import BUILDS, LOADS, Bodies
from simcore.people.population import MEASURES, Build, Population, Row

_COLUMNS = {
    "breadth": ("bideltoidbreadth", "bideltoid", "shoulderbreadth", "shoulderwidth", "breadth", "width"),
    "depth": ("chestdepth", "depth"),
    "height": ("stature", "height"),
    "mass": ("mass", "bodymass", "weight"),
    "sex": ("sex", "gender", "build"),
}
_MASSES = {"kg": 1.0, "lb": 0.45359237, "lbs": 0.45359237}
_BUILD_OF = {
    word: build
    for build, words in {
        "man": ("man", "men", "male", "m"),
        "woman": ("woman", "women", "female", "f", "w"),
        "child": ("child", "children", "boy", "girl"),
        "": ("", "unknown", "other", "x", "na", "n/a"),
    }.items()
    for word in words
}


def read_body_table(path: Path) -> list[Row]:
    """Breadth and depth are needed. A missing height or mass is what ANSUR II makes likeliest, given the rest."""
    table = TableReader(path, _COLUMNS, ("breadth", "depth"), (*LENGTHS, *_MASSES))
    known = {name: _measure(table, name) for name in MEASURES if name in table}
    words = [text.casefold().rstrip(".") for text in table.texts("sex" if "sex" in table else "breadth")]
    builds = np.array([_BUILD_OF.get(word, "?") if "sex" in table else "" for word in words])
    table.refuse("sex", builds == "?", "give male, female or child, or leave it empty")
    values = np.zeros((len(builds), len(MEASURES)))
    for build, statistics in zip((*BUILDS, ""), (*Population().builds, Population().men), strict=True):
        values[builds == build] = _completed({name: each[builds == build] for name, each in known.items()}, statistics)
    return list(zip(builds.tolist(), *values.round(5).T.tolist(), strict=True))


def population_changes(paths: Sequence[Path]) -> dict[str, Any]:
    """Return the keys of a population drawn from some tables, with their shares of women and children."""
    rows = [row for path in paths for row in read_body_table(path)]
    men, women, children = ([row[0] for row in rows].count(build) for build in BUILDS)
    shares = {"share_of_women": round(women / (men + women), 4)} if men + women else {}
    return {"table": rows, "share_of_children": round(children / len(rows), 4), **shares}


def _measure(table: TableReader, name: str) -> Doubles:
    _, unit, low, high = Build.ALLOWED[name]
    values = table.numbers(name, _MASSES if name == "mass" else LENGTHS)
    if name == "mass":
        factors = [1, 0.1] if table.unit(name) == "kg" else [1]  # ANSUR II's "weightkg" is in tenths
    else:
        factors = [1] if table.unit(name) else [1, 0.01, 0.001]
    values *= next((factor for factor in factors if np.median(values) * factor <= high), 1)
    advice = f"give {low:g} to {high:g} {unit}, and put the unit in the heading"
    table.refuse(name, (values < low) | (values > high), advice)
    return values


def _completed(known: dict[str, Doubles], statistics: Build) -> Doubles:
    mean, spread, least, most = np.array([list(dict(each).values()) for each in statistics.spreads()]).T
    given, values = [MEASURES.index(name) for name in known], np.column_stack(list(known.values()))
    correlations = statistics.correlation_matrix()
    slopes = np.linalg.solve(correlations[np.ix_(given, given)], correlations[given])
    completed = np.clip(mean + spread * (((values - mean[given]) / spread[given]) @ slopes), least, most)
    completed[:, given] = values
    return completed


def body_table_text(bodies: Bodies, ids: Sequence[int]) -> str:
    """CSV that `read_body_table` reads again."""
    columns = {
        "id": ids,
        "sex": [("male", "female", "child")[build] for build in bodies.build],
        "bideltoid_breadth_m": bodies.breadth.round(4),
        "chest_depth_m": bodies.depth.round(4),
        "height_m": bodies.height.round(4),
        "mass_kg": (bodies.mass - bodies.load).round(2),
        "carries": [LOADS[load] for load in bodies.carries],
        "load_kg": bodies.load.round(2),
        "moment_of_inertia_kg_m2": bodies.inertia.round(4),
    }
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([list(columns), *zip(*columns.values(), strict=True)])
    return text.getvalue()
