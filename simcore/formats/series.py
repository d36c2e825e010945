"""Tables against time: a measured force, and measured tracks."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from simcore.errors import InputError
from simcore.formats.tables import LENGTHS, TIMES, TableReader
from simcore.scene.bodies import LARGEST_ID

_TIME = ("time", "t")
_FORCE_COLUMNS = {
    "time": _TIME,
    "force": ("force", "f"),
    "force_per_mass": ("forcepermass", "acceleration"),
    "fx": ("fx", "forcex"),
    "fy": ("fy", "forcey"),
}
_FORCES = {"n": 1.0, "kn": 1000.0, "nkg": 1.0, "nperkg": 1.0, "ms2": 1.0}
_PER_MASS = ("nkg", "nperkg", "ms2")
_TRACK_COLUMNS = {"time": _TIME, "id": ("id", "person", "agent"), "x": ("x",), "y": ("y",)}


def read_force_table(path: Path, direction: float = 0.0) -> dict[str, Any]:
    """Return the keys of a scene's force, but for whom it acts on.

    A single column acts along `direction`, in radians.
    """
    table = TableReader(path, _FORCE_COLUMNS, ["time"], (*TIMES, *_FORCES))
    given = [name for name in ("fx", "fy") if name in table] or [n for n in ("force", "force_per_mass") if n in table]
    times, values = table.numbers("time", TIMES), {name: table.numbers(name, _FORCES) for name in given}
    table.refuse("time", np.diff(times, prepend=-np.inf) < 0, "times must not go back")
    if len(times) < 2:
        raise InputError(f"{path}: a force table needs at least two rows")
    if given[0] in ("fx", "fy"):
        x, y = (values.get(name, 0 * times) for name in ("fx", "fy"))
    else:
        x, y = np.outer(np.round([math.cos(direction), math.sin(direction)], 12), values[given[0]])
    return {
        "name": path.stem,
        "table": (np.column_stack([times, x, y]).round(9) + 0.0).tolist(),
        "per_mass": given[0] == "force_per_mass" or table.unit(given[0]) in _PER_MASS,
    }


def read_tracks(path: Path) -> dict[str, Any]:
    """Return the keys of a scene's tracks."""
    table = TableReader(path, _TRACK_COLUMNS, list(_TRACK_COLUMNS), (*TIMES, *LENGTHS))
    ids, times = table.numbers("id"), table.numbers("time", TIMES)
    table.refuse("id", (ids < 0) | (ids > LARGEST_ID) | (ids % 1 > 0), "give a whole number from 0 up")
    x, y = (table.numbers(name, LENGTHS).round(9) for name in "xy")
    rows = zip(times.round(9).tolist(), ids.astype(int).tolist(), x.tolist(), y.tolist(), strict=True)
    return {"name": path.stem, "table": sorted(rows, key=lambda row: (row[1], row[0]))}
