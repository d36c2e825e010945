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
        self._table = np.zeros((0, 0))
        self.count = 0
        self._lines: list[str] = []
        self._areas: list[str] = []

    def extend(self, samples: Sequence[Sample]) -> None:
        if not samples:
            return
        self._lines, self._areas = list(samples[0].line_counts), list(samples[0].area_densities)
        rows = np.array(
            [
                (
                    s.time,
                    s.exited,
                    s.inside,
                    s.mean_density,
                    s.peak_density,
                    *s.line_counts.values(),
                    *s.area_densities.values(),
                )
                for s in samples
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
        times, out, inside, mean, peak, *gauges = self._table[: self.count].T
        shown = np.unique(np.linspace(0, self.count - 1, _MOST_POINTS).astype(int))
        lines = list(zip(self._lines, gauges, strict=False))[:_MOST_GAUGES]
        areas = list(zip(self._areas, gauges[len(self._lines) :], strict=True))[:_MOST_GAUGES]
        return (
            times[shown],
            [("out", out[shown]), ("inside", inside[shown])],
            [
                (name, recent_flow(times=times, counts=counts, window=FLOW_WINDOW)[shown])
                for name, counts in (("all exits", out), *lines)
            ],
            [(name, values[shown]) for name, values in (("mean", mean), ("peak", peak), *areas)],
        )
