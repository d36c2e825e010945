"""The samples of a run, as the curves of the three plots."""

from collections.abc import Sequence

import numpy as np

from simcore.arrays import Doubles
from simcore.frame import Sample
from simcore.measure.flow import recent_flow

FLOW_WINDOW = 5.0  # s
_MOST_POINTS = 600
_MOST_GAUGES = 4  # in one plot

Curves = list[tuple[str, Doubles]]


class History:
    def __init__(self) -> None:
        self._table = np.zeros((0, 5))
        self.count = 0
        self._columns: dict[tuple[str, str], int] = {}
        """Of each gauge that there has been: they may come and go during a run."""
        self._present: list[tuple[str, str]] = []

    def extend(self, samples: Sequence[Sample]) -> None:
        if not samples:
            return
        readings = [
            {("line", name): count for name, count in s.line_counts.items()}
            | {("area", name): density for name, density in s.area_densities.items()}
            for s in samples
        ]
        for gauge in (gauge for reading in readings for gauge in reading if gauge not in self._columns):
            self._columns[gauge] = self._table.shape[1]
            self._table = np.pad(self._table, ((0, 0), (0, 1)))
        self._present = list(readings[-1])
        rows = np.array(
            [
                (
                    s.time,
                    s.exited,
                    s.inside,
                    s.mean_density,
                    s.peak_density,
                    *(reading.get(gauge, 0) for gauge in self._columns),
                )
                for s, reading in zip(samples, readings, strict=True)
            ]
        )
        count = self.count + len(rows)
        if count > len(self._table):
            self._table = np.resize(self._table, (2 * count, rows.shape[1]))
        self._table[self.count : count], self.count = rows, count

    def curves(self) -> tuple[Doubles, Curves, Curves, Curves]:
        """Times, and the curves of head count, flow and density, thinned to what a plot can show."""
        if not self.count:
            return np.zeros(0), [], [], []
        times, out, inside, mean, peak, *_ = columns = self._table[: self.count].T
        shown = np.unique(np.linspace(0, self.count - 1, _MOST_POINTS).astype(int))
        lines, areas = (
            [(name, columns[self._columns[kind, name]]) for kind, name in self._present if kind == wanted][
                :_MOST_GAUGES
            ]
            for wanted in ("line", "area")
        )
        return (
            times[shown],
            [("out", out[shown]), ("inside", inside[shown])],
            [
                (name, recent_flow(times=times, counts=counts, window=FLOW_WINDOW)[shown])
                for name, counts in (("all exits", out), *lines)
            ],
            [(name, values[shown]) for name, values in (("mean", mean), ("peak", peak), *areas)],
        )
