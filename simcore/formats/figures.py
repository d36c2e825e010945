"""Numbers as tables show them, and as people type them."""

import math
import re
from typing import Any


class FormattedNumber(str):
    """The text of a number that remembers the number, so that a spreadsheet can be given that."""

    value: float
    digits: int


def format_number(value: Any, digits: int = 1) -> str:
    """Return a number with some decimals. What is missing is a dash."""
    if value is None or value != value:
        return "–"
    text = FormattedNumber(f"{value:z,.{digits}f}")
    text.value, text.digits = float(value), digits
    return text


def format_short(value: float) -> str:
    """Return a number with three significant digits, or as a whole number if it has more before the point."""
    if not value or not math.isfinite(value):
        return format_number(value, 0)
    return format_number(value, min(max(2 - math.floor(math.log10(abs(value))), 0), 6))


def format_count(count: int, noun: str) -> str:
    """Return a count with a noun whose plural takes an s, such as "1 door" and "1,200 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def read_typed_number(text: str, *, whole: bool) -> float:
    """Return a finite number, or else NaN. A comma is a decimal point, except between a whole number's thousands."""
    text = text.strip()
    if whole and re.fullmatch(r"\d{1,3}([,. ]\d{3})+", text):
        text = re.sub(r"\D", "", text)
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return math.nan
    return number if math.isfinite(number) else math.nan
