"""Reads tables of numbers as people and spreadsheets save them."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from simcore.arrays import Doubles
from simcore.errors import InputError
from simcore.files import read_text
from simcore.limits import LONGEST_LINE, MOST_NODES, check_count
from simcore.parameters import quoted

LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254}
TIMES = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 0.001}
_SEPARATORS = (",", ";", "\t", "|", " ")
_LONGEST_PREAMBLE = 50  # lines above the header
_LARGEST = 1e30
_NUMBER = re.compile(r"[+-]?(\d++\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)

Columns = Mapping[str, Sequence[str]]
"""For each column wanted, the headings that it may have, in lower case and without spaces or signs."""


def _lines_in(path: Path) -> list[str]:
    text = read_text(path)
    try:
        check_count(max(text.count("\n"), text.count("\r")), MOST_NODES, "lines")
        lines = re.split(r"\r\r?\n?|\n", text)
        check_count(max(map(len, lines)), LONGEST_LINE, "characters in one line")
    except InputError as error:
        raise error.within(path) from None
    return lines


def _plain(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def _split(lines: Sequence[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        yield from ((number, re.split(r"\s+(?![\[(])", line.strip())) for number, line in enumerate(lines, 1))
    else:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        yield from ((reader.line_num, cells) for cells in reader)


def _holds_values(cells: Sequence[str]) -> bool:
    """A row that begins with a spreadsheet's error, such as #DIV/0!, is no comment."""
    text = "".join(cells).strip()
    return text[:1] not in ("", "#") or (len(cells) > 1 and bool(re.fullmatch(r"#[A-Z/0.¡]+[!?]?|###+", cells[0])))


def _of_rows(lines: Sequence[str], columns: int) -> str:
    """The separator under a header that is a comment, which may be written with another."""
    first = next((line for line in lines if _holds_values([line])), "")
    return next((each for each in "\t;,|" if len(next(_split([first], each))[1]) == columns), " ")


class TableReader:
    """The header is the first line that names the required columns. Blank lines and # comments are passed over.

    A heading may end in a unit, as in "height (cm)" or "height_cm", or have it in a row below. A table that has
    no header is taken to begin with the `unheaded` columns, if any are given.
    """

    def __init__(
        self,
        path: Path,
        columns: Columns,
        required: Sequence[str],
        units: Sequence[str] = (),
        unheaded: Sequence[str] = (),
    ) -> None:
        self.path, self._columns, self._units, self._unheaded = path, columns, units, unheaded
        lines = _lines_in(path)
        try:
            self._separator, first, header = self._find_header(lines, required)
            rows = [row for row in _split(lines, self._separator) if row[0] > first and row[1] != header]
        except csv.Error as error:
            raise InputError(f"{path}: is not a table ({error})") from None
        self.preamble = "\n".join(lines[:first])
        """All that stands above the rows."""
        self._found, self._rows = self._match(header), [row for row in rows if _holds_values(row[1])]
        if self._rows and {_plain(cell) for cell in self._rows[0][1]} <= {"", *units}:
            below = dict(enumerate(map(_plain, self._rows.pop(0)[1])))
            self._found = {name: (place, below.get(place) or unit) for name, (place, unit) in self._found.items()}
        if not self._rows:
            raise InputError(f"{path}: has a header but no rows")
        for line, cells in self._rows:
            if "".join(cells[len(header) :]).strip():
                raise InputError(f"{path}: line {line} has {len(cells)} values, but the header has {len(header)}")
        self._decimal_comma = self._uses_decimal_commas()

    def __contains__(self, name: str) -> bool:
        return name in self._found

    def unit(self, name: str) -> str:
        return self._found[name][1]

    def texts(self, name: str) -> list[str]:
        column = self._found[name][0]
        cells = (cells[column] if column < len(cells) else "" for _, cells in self._rows)
        return [unicodedata.normalize("NFKC", cell).replace("−", "-").strip("\u200b\ufeff' \t") for cell in cells]

    def numbers(self, name: str, units: Mapping[str, float] | None = None) -> Doubles:
        """Return a column in the unit whose factor is 1, which is also assumed if the heading names none."""
        unit, values = self.unit(name), np.array([self._number(text) for text in self.texts(name)])
        if unit and unit not in (units or {}):
            raise InputError(f'{self.path}: {name} cannot be in "{unit}"; give it in {" or ".join(units or ["none"])}')
        self.refuse(name, ~np.isfinite(values), "give a number")
        self.refuse(name, np.abs(values) > _LARGEST, f"give a number within ±{_LARGEST:.0e}")
        return values * (units or {}).get(unit, 1.0)

    def refuse(self, name: str, wrong: np.ndarray, advice: str) -> None:
        """Raises InputError for the first row, if any, that is marked as wrong."""
        if wrong.any():
            row = int(wrong.argmax())
            text = quoted(self.texts(name)[row])
            raise InputError(f"{self.path}: line {self._rows[row][0]}, {name}: {text} is not allowed; {advice}")

    def _find_header(self, lines: Sequence[str], required: Sequence[str]) -> tuple[str, int, list[str]]:
        missing = list(required)
        for number, line in enumerate(lines[:_LONGEST_PREAMBLE], 1):
            for separator in _SEPARATORS:
                cells = next(_split([re.sub(r"^\s*#\s+(?=\w)", "", line)], separator))[1]
                lacking = [name for name in required if name not in self._match(cells)]
                if not lacking and len(self._match(cells)) > 1:
                    return _of_rows(lines[number:], len(cells)) if line.startswith("#") else separator, number, cells
                missing = min(missing, lacking or missing, key=len)
        for number, line in enumerate(lines[:_LONGEST_PREAMBLE] if self._unheaded else ()):
            for separator in reversed(_SEPARATORS):
                cells = next(_split([line], separator))[1]
                if sum(bool(_NUMBER.fullmatch(cell.replace(",", "."))) for cell in cells) >= len(self._unheaded):
                    return separator, number, [*self._unheaded, *[""] * (len(cells) - len(self._unheaded))]
        if not "".join(lines).strip():
            raise InputError(f"{self.path}: the file is empty")
        wanted = ", ".join(self._columns)
        raise InputError(f'{self.path}: no header line has "{missing[0]}" and the rest; the columns can be {wanted}')

    def _match(self, cells: Sequence[str]) -> dict[str, tuple[int, str]]:
        """Each column's place and unit. Earlier headings in its list are preferred."""
        headings = [_plain(cell) for cell in cells]
        found: dict[str, tuple[int, str]] = {}
        for name, aliases in self._columns.items():
            for alias, unit in ((alias, unit) for alias in aliases for unit in ("", *self._units)):
                if alias + unit in headings:
                    found.setdefault(name, (headings.index(alias + unit), unit))
        return found

    def _uses_decimal_commas(self) -> bool:
        """In 1,756 the comma could be either, so the other numbers decide, and then the separator."""
        text = "\n".join(cell for name in self._found for cell in self.texts(name))
        for mark in ",.":
            if re.search(rf"(?m)\d\{mark}(\d{{1,2}}|\d{{4,}})(?!\d)|^[+-]?0\{mark}\d", text):
                return mark == ","
        return self._separator != "," and "," in text

    def _number(self, text: str) -> float:
        thousands = "." if self._decimal_comma else ","
        if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}([\{thousands} '’]\d{{3}})+(\D\d*)?", text):
            text = re.sub(rf"[\{thousands} '’]", "", text)
        text = text.replace(",", ".") if self._decimal_comma else text
        return float(text) if _NUMBER.fullmatch(text) else math.nan
