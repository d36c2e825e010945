"""Other people's trajectories: PeTrack text, CSV, the Jülich archive's HDF5, JuPedSim's SQLite."""

import re
import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Doubles
from simcore.errors import InputError
from simcore.files import first_bytes, read_text
from simcore.formats.recordings import FAULTS, check_heaps, frame_rate, member, rows_in
from simcore.formats.tables import LENGTHS, TIMES, TableReader
from simcore.limits import FARTHEST, MOST_ROWS, check_count
from simcore.scene.shapes import from_wkt

SUFFIXES = (".txt", ".csv", ".tsv", ".dat", ".h5", ".hdf5", ".sqlite")
_COLUMNS = {
    "id": ("id", "person", "agent", "persid", "pedestrianid"),
    "frame": ("frame", "fr", "framenr"),
    "time": ("time", "t", "simtime"),
    "x": ("x", "posx"),
    "y": ("y", "posy"),
}
_FPS = re.compile(r"(?:frame\s*rate|fps)\W*(\d+(?:[.,]\d+)?)", re.IGNORECASE)
_FLAGS = {"fps": "its frame rate (--fps)", "unit": "its unit of length (--unit)"}


class MissingUnitError(InputError):
    """A file does not say what its numbers mean."""

    def __init__(self, path: Path, lacking: list[str]) -> None:
        super().__init__(f"{path}: does not state {' or '.join(_FLAGS[name] for name in lacking)}")
        self.path, self.lacking = path, lacking

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.path, self.lacking)


class MeasuredTrajectories(NamedTuple):
    """A row to each sighting, by person and then by time."""

    ids: Doubles
    times: Doubles
    positions: Doubles
    floor: Geometry | None
    """If the file has one."""


def is_measured(path: Path) -> bool:
    """Tell by its suffix whether a file may hold trajectories. A .txt file may also be a plan in WKT."""
    if path.suffix.lower() == ".txt":
        with suppress(InputError):
            return not re.search(r"POLYGON|LINESTRING", read_text(path), re.IGNORECASE)
        return False
    return path.suffix.lower() in SUFFIXES


def read_measured(path: Path, fps: float | None = None, unit: str | None = None) -> MeasuredTrajectories:
    """`fps` and `unit` serve where the file states none. Raises InputError."""
    start = first_bytes(path)
    reader = _from_hdf5 if start.startswith(b"\x89HDF") else _from_sqlite if start.startswith(b"SQLite") else None
    with np.errstate(all="ignore"):
        ids, times, positions, floor = reader(path) if reader else _from_text(path, fps, unit)
    if not len(ids):
        raise InputError(f"{path}: holds nobody")
    if not (np.abs(np.column_stack([times, positions])) <= FARTHEST * 100).all() or not np.isfinite(ids).all():
        raise InputError(f"{path}: holds an id, a time or a place that is no number")
    order = np.lexsort((times, ids))
    ids, times, positions = ids[order], times[order], positions[order]
    again = np.append(False, (np.diff(ids) == 0) & (np.diff(times) == 0))
    if (clash := again & (positions != np.roll(positions, 1, axis=0)).any(axis=1)).any():
        row = int(clash.argmax())
        raise InputError(f"{path}: person {ids[row]:g} is in two places at {times[row]:g} s")
    return MeasuredTrajectories(ids[~again], times[~again], positions[~again], floor)


def _from_text(path: Path, fps: float | None, unit: str | None) -> MeasuredTrajectories:
    table = TableReader(path, _COLUMNS, ["id", "x", "y"], (*TIMES, *LENGTHS), unheaded=("id", "frame", "x", "y"))
    if "time" not in table and "frame" not in table:
        raise InputError(f'{path}: has neither a "frame" nor a "time" column')
    if (stated := _FPS.search(table.preamble)) and float(stated[1].replace(",", ".")):
        fps = float(stated[1].replace(",", "."))
    if unit not in (None, *LENGTHS):
        raise InputError(f'--unit: "{unit}" is not allowed; give one of {", ".join(LENGTHS)}')
    unit = table.unit("x") or table.unit("y") or unit
    if lacking := ["fps"] * ("time" not in table and not fps) + ["unit"] * (not unit):
        raise MissingUnitError(path, lacking)
    times = table.numbers("time", TIMES) if "time" in table else table.numbers("frame") / (fps or 1)
    x, y = (table.numbers(name, LENGTHS) * (1 if table.unit(name) else LENGTHS.get(unit or "", 1)) for name in "xy")
    return MeasuredTrajectories(table.numbers("id"), times, np.column_stack([x, y]), None)


def _timed(rows: Doubles, fps: Any, wkt: Any) -> MeasuredTrajectories:
    """Of rows of id, frame, x and y."""
    floor = None
    with suppress(shapely.errors.ShapelyError, TypeError, AttributeError):
        texts = [each.decode() if isinstance(each, bytes) else each for each in np.ravel(np.array(wkt, object))]
        floor = shapely.union_all([from_wkt(text) for text in texts if text is not None])
    return MeasuredTrajectories(
        rows[:, 0], rows[:, 1] / frame_rate(fps), rows[:, 2:], floor if floor and floor.area else None
    )


def _from_hdf5(path: Path) -> MeasuredTrajectories:
    try:
        check_heaps(path)
        with h5py.File(path, "r") as file:
            data = member(file, "trajectory")
            check_count(len(data), MOST_ROWS, "rows")
            rows = np.column_stack([rows_in(data, column=name) for name in ("id", "frame", "x", "y")]).astype(float)
            return _timed(rows, data.attrs["fps"], file.attrs.get("wkt_geometry"))
    except InputError as error:
        raise error.within(path) from None
    except FAULTS as error:
        raise InputError(f"{path}: is not laid out as the Jülich data archive's HDF5 files are ({error})") from None


def _check_tables(base: sqlite3.Connection) -> None:
    """A view or a computed column could go on for ever."""
    plain = "select 1 from sqlite_master where type = 'table' and rootpage > 0 and lower(name) = ?"
    for name in ("trajectory_data", "metadata", "geometry"):
        computed = "select 1 from pragma_table_xinfo(?) where hidden"
        if not base.execute(plain, [name]).fetchone() or base.execute(computed, [name]).fetchone():
            raise ValueError(f"it has no table {name} of stored values")


def _from_sqlite(path: Path) -> MeasuredTrajectories:
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True)) as base:
            _check_tables(base)
            check_count(base.execute("select count(*) from trajectory_data").fetchone()[0], MOST_ROWS, "rows")
            rows = np.fromiter(base.execute("select id, frame, pos_x, pos_y from trajectory_data"), (float, 4))
            fps = dict(base.execute("select key, value from metadata"))["fps"]
            return _timed(rows, fps, [wkt for (wkt,) in base.execute("select wkt from geometry")])
    except InputError as error:
        raise error.within(path) from None
    except (sqlite3.Error, *FAULTS) as error:
        raise InputError(f"{path}: is not a JuPedSim trajectory file ({error})") from None
