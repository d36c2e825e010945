"""The state of everyone in a run: one array per quantity, all kept in the same order."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar, get_type_hints

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Flags, Floats, Ints, Rows
from simcore.jit import kernel, parallel, prange, subroutine, unsigned
from simcore.state import Stateful

Columns = TypeVar("Columns", bound=tuple[Any, ...])

ON_STEPS, ON_LANDING = 1, 2
_FEW_VALUES = 8  # up to which one pass for each value is quicker than sorting


class People(NamedTuple):
    """What the engine and every model of individuals share. Positions are in the floor's local frame."""

    id: Ints
    """Counts people in the order of their arrival. Frames show the ids that a scene gives instead."""
    group: Ints
    x: Floats
    y: Floats
    vx: Floats
    vy: Floats
    radius: Floats
    desired_x: Floats
    """The direction that the route takes from here: its length is the share of their group's speed that they want."""
    desired_y: Floats
    push: Floats
    """How hard an event makes this person push along their way; 0 for not at all."""
    weight: Floats
    """The people that this row stands for: 1, but for a continuum's parcels."""


class BodyState(NamedTuple):
    """What people have in a run with a `Roster`."""

    body: Ints
    """Their row in it."""
    heading: Floats
    spin: Floats


class RouteState(NamedTuple):
    """The columns that say where people are heading. The engine fills them in for a model that adds them."""

    field_id: Ints
    """The same for all who make for the same place; -1 for none."""
    remaining_distance: Floats
    """Metres."""
    distance_to_bend: Floats
    """Metres to where the route next bends or ends."""
    on_stairs: Ints
    """`ON_STEPS`, `ON_LANDING`, or 0 on the level."""
    will_wait: Ints
    """1 if the route ends at a goal or at a closed door, and 0 if it leads on."""


class ExternalForce(NamedTuple):
    """Newtons from force tables and the mouse. The columns are added when the first such force acts."""

    external_x: Floats
    external_y: Floats


def select_rows(columns: Columns, rows: slice | Rows | Flags) -> Columns:
    """Return some rows of each column: views for a slice, and otherwise copies."""
    return type(columns)(*(column[rows] for column in columns))


def by_value(values: Ints, rows: Rows | None = None) -> Iterator[tuple[int, Rows]]:
    """Yield each distinct value in rising order, with the rows that have it. By default all rows are looked at."""
    own = values if rows is None else values[rows]
    if not len(own):
        return
    low, high = int(own.min()), int(own.max())
    if high - low < _FEW_VALUES:
        for value in range(low, high + 1):
            if len(found := np.flatnonzero(own == value)):
                yield value, found if rows is None else rows[found]
        return
    rows = np.arange(len(values)) if rows is None else rows
    order = np.argsort((own - low).astype(np.uint16) if high - low < 2**16 else own, kind="stable")
    own, rows = own[order], rows[order]
    for start, end in pairwise([0, *(np.flatnonzero(np.diff(own)) + 1).tolist(), len(own)]):
        yield int(own[start]), rows[start:end]


def rank_by_value(values: Ints) -> Ints:
    """Return, for each row, how many earlier rows have the same value."""
    ranks = np.zeros(len(values), np.int32)
    for _, rows in by_value(values):
        ranks[rows] = np.arange(len(rows))
    return ranks


@cache
def _column_types(columns: type) -> dict[str, type]:
    return {name: np.int32 if hint == Ints else np.float32 for name, hint in get_type_hints(columns).items()}


class ColumnTable(Stateful):
    """A growing table of 32-bit columns. The engine and the model each add their own."""

    STATE = ("_table", "_row_of", "_types", "_scratch")

    def __init__(self, columns: type[tuple[Any, ...]] = People) -> None:
        self.count = 0
        self.changes = 0
        """Grows whenever someone is added or removed."""
        self._row_of: dict[str, int] = {}
        self._types: dict[str, type] = {}
        self._table = np.zeros((0, 0), np.int32)
        self._spare = self._table.copy()
        self._views: dict[type, Any] = {}
        self._spare_views: dict[type, Any] = {}
        self._scratch: dict[type, Floats] = {}
        self.add_columns(columns)

    def after_restore(self) -> None:
        self._spare, self._views, self._spare_views = np.zeros_like(self._table), {}, {}

    @property
    def people(self) -> People:
        return self.columns(People)

    def people_from(self, first: int) -> People:
        return self.columns_from(People, first)

    def columns_from(self, columns: type[Columns], first: int) -> Columns:
        return select_rows(self.columns(columns), slice(first, None))

    def add_columns(self, columns: type[Columns]) -> None:
        """Add the fields of a named tuple of `Floats` and `Ints`."""
        self._add_named_columns(_column_types(columns))

    def add_columns_of(self, other: "ColumnTable") -> None:
        """Add every column that another table has."""
        self._add_named_columns(other._types)

    @property
    def names(self) -> list[str]:
        """The names of all columns."""
        return list(self._row_of)

    def set_count(self, count: int) -> None:
        """Give the table so many rows, whose content is then undefined."""
        if count > self._table.shape[1]:
            self._resize(count * 5 // 4)
        self._set_count(count)

    def copy_from(self, other: "ColumnTable", names: Sequence[str], their_rows: Ints, rows: Ints) -> None:
        """Fill some rows of some columns from as many rows of another table."""
        theirs, own = (np.array([each._row_of[name] for name in names], np.int32) for each in (other, self))
        _copy(other._table, theirs, their_rows, self._table, own, rows)

    def has(self, columns: type[Columns]) -> bool:
        return columns._fields[0] in self._row_of  # type: ignore[attr-defined]

    def columns(self, columns: type[Columns]) -> Columns:
        """Views that hold until someone is added or removed, or the order changes."""
        if columns not in self._views:
            self._views[columns] = columns(*map(self.column, columns._fields))  # type: ignore[attr-defined]
        return self._views[columns]

    def scratch(self, columns: type[Columns]) -> Columns:
        """Arrays of `Floats`, one entry a person, that do not follow changes of order or head count."""
        if columns not in self._views:
            table = self._scratch.get(columns)
            if table is None or table.shape[1] < self.count:
                shape = len(columns._fields), self._table.shape[1]  # type: ignore[attr-defined]
                table = self._scratch[columns] = np.zeros(shape, np.float32)
            self._views[columns] = columns(*(line[: self.count] for line in table))
        return self._views[columns]

    def column(self, name: str) -> Any:
        return self._table[self._row_of[name], : self.count].view(self._types[name])

    def add(self, count: int, **values: ArrayLike) -> None:
        """Append people; the columns not named start at zero."""
        first = self.count
        if first + count > self._table.shape[1]:
            self._resize(max(first + count, first * 3 // 2))
        self._set_count(first + count)
        self._table[:, first : self.count] = 0
        for name, value in values.items():
            self.column(name)[first:] = value

    def remove(self, rows: Ints | Rows) -> None:
        """Take out the people at these distinct rows, filling the gaps from the end."""
        if not len(rows):
            return
        left = self.count - len(rows)
        stays = np.ones(len(rows), bool)
        stays[rows[rows >= left] - left] = False
        self._table[:, rows[rows < left]] = self._table[:, left + np.flatnonzero(stays)]
        self._set_count(left)

    def reorder(self, order: Ints) -> None:
        _reorder(self._table, order, self._spare)
        self._table, self._spare = self._spare, self._table
        self._views, self._spare_views = self._spare_views, self._views

    def _add_named_columns(self, types: dict[str, type]) -> None:
        for name, kind in types.items():
            self._row_of.setdefault(name, len(self._row_of))
            self._types[name] = kind
        self._resize(self._table.shape[1])

    def _set_count(self, count: int) -> None:
        self.count, self.changes = count, self.changes + 1
        self._views, self._spare_views = {}, {}

    def _resize(self, room: int) -> None:
        table = np.zeros((len(self._row_of), room), np.int32)
        table[: len(self._table), : self.count] = self._table[:, : self.count]
        self._table, self._spare = table, np.zeros_like(table)
        self._set_count(self.count)


@subroutine
def _take(source: Ints, order: Ints, target: Ints) -> None:
    for k in range(len(order)):
        target[k] = source[unsigned(order[k])]


@kernel
def _copy(source: Ints, source_columns: Ints, source_rows: Ints, target: Ints, columns: Ints, rows: Ints) -> None:
    for c in range(len(columns)):
        read, written = source[source_columns[c]], target[columns[c]]
        for k in range(len(rows)):
            written[unsigned(rows[k])] = read[unsigned(source_rows[k])]


@parallel
def _reorder(table: Ints, order: Ints, target: Ints) -> None:
    for row in prange(len(table)):
        _take(table[row], order, target[row])
