"""A crowd cut at some height."""

from typing import NamedTuple

import numpy as np

from simcore.arrays import Doubles, Ints
from simcore.frame import Frame
from simcore.people.bodies import Bodies, placed
from simcore.people.figures import cross_sections
from simcore.people.outlines import plain_discs

_FINEST = 0.002  # m between the lines along which an area is summed
_MOST_CHORDS = 60_000


class Slice(NamedTuple):
    """Ellipses."""

    rows: Ints
    """In the frame."""
    centres: Doubles
    halves: Doubles
    """(n, 2): along the heading and across it."""
    headings: Doubles


def select_bodies(frame: Frame, rows: Ints | slice = slice(None)) -> Bodies:
    """Return the bodies of some people. Plain discs stand for average adults."""
    if frame.roster is None or frame.roster_rows is None:
        return plain_discs(frame.radii[rows].astype(float))
    return frame.roster[frame.roster_rows[rows]]


def slice_at(*, frame: Frame, height: float) -> Slice:
    """Return the cross-sections of everyone's body at a height in metres."""
    rows, ellipses = cross_sections(select_bodies(frame), height)
    headings = frame.headings[rows].astype(float)
    return Slice(rows, placed(ellipses[:, None], frame.positions[rows], headings)[:, 0], ellipses[:, 2:], headings)


def covered_area(*, cut: Slice) -> float:
    """Return the m² that a slice covers, with overlaps counted once: the length covered along many parallel lines."""
    if not len(cut.rows):
        return 0.0
    (x, y), (a, b) = (cut.centres - cut.centres.min(axis=0)).T, np.maximum(cut.halves, 1e-6).T
    cos, sin = np.cos(cut.headings + 0.3), np.sin(cut.headings + 0.3)  # aslant, so that no row lies along a line
    x, y = x * np.cos(0.3) - y * np.sin(0.3), x * np.sin(0.3) + y * np.cos(0.3)
    tall = np.hypot(a * sin, b * cos)
    pitch = max(_FINEST, 2 * tall.sum() / _MOST_CHORDS)
    first = np.ceil((y - tall) / pitch)
    counts = (np.floor((y + tall) / pitch) - first + 1).astype(int)
    of = np.repeat(np.arange(len(x)), counts)
    line = first[of] + np.arange(len(of)) - (np.cumsum(counts) - counts)[of]
    up = (line * pitch - y[of]) / tall[of]
    half = (a * b / tall)[of] * np.sqrt(np.maximum(1 - up * up, 0))
    middle = x[of] + up * ((a * a - b * b) * sin * cos / tall)[of] + line * (np.ptp(x) + 10)  # all lines end to end
    order = np.argsort(middle - half)
    starts, ends = (middle - half)[order], np.maximum.accumulate((middle + half)[order])
    return float((ends - np.maximum(starts, np.concatenate([starts[:1], ends[:-1]]))).sum() * pitch)
