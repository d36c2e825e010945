"""Line and area gauges during a run."""

from typing import Any

import numpy as np
import shapely

from simcore.engine.site import Site
from simcore.engine.tripwires import Before, Tripwires
from simcore.measure.density import within
from simcore.measure.flow import steady_flow
from simcore.people.crowd import People


class Gauges:
    def __init__(self, site: Site) -> None:
        floor, gauges = site.floor, site.scene.gauges
        lines = [gauge for gauge in gauges if shapely.get_dimensions(gauge.shape) == 1]
        # Not `floor.local`, which would lose the direction in which a line was drawn.
        self._wires = Tripwires([shapely.transform(line.shape, floor.local_points) for line in lines])
        self._line_names = [line.name for line in lines]
        self._across: list[dict[int, tuple[int, float]]] = [{} for _ in lines]
        """For each line and everyone now across it: their net crossings, and when they last crossed."""
        self._areas = {
            gauge.name: floor.local(gauge.shape).intersection(floor.area) for gauge in gauges if gauge not in lines
        }
        self._sums = dict.fromkeys(self._areas, 0.0)
        self._peaks = dict.fromkeys(self._areas, 0.0)
        self._readings = dict.fromkeys(self._areas, 0)

    def take_over(self, before: "Gauges") -> None:
        """Gauges of the same name and kind count on."""
        lines = dict(zip(before._line_names, before._across, strict=True))
        self._across = [lines.get(name, {}) for name in self._line_names]
        for name in self._areas.keys() & before._areas.keys():
            self._sums[name], self._peaks[name] = before._sums[name], before._peaks[name]
            self._readings[name] = before._readings[name]

    def count_crossings(self, time: float, people: People, before: Before) -> None:
        """Someone who turns back is taken off the count again."""
        for place, line, sign in self._wires.crossed(people, before).tolist():
            across, person = self._across[line], int(people.id[place])
            if net := across.pop(person, (0, 0.0))[0] + sign:
                across[person] = net, time

    def line_counts(self) -> dict[str, int]:
        return {name: len(across) for name, across in zip(self._line_names, self._across, strict=True)}

    def read_areas(self, people: People) -> dict[str, float]:
        """People per m² of floor in each area. Each reading goes into the mean and the peak."""
        densities = {}
        for name, area in self._areas.items():
            density = len(within(area=area, x=people.x, y=people.y)) / area.area if area.area else 0.0
            self._readings[name] += 1
            self._sums[name] += density
            self._peaks[name] = max(self._peaks[name], density)
            densities[name] = density
        return densities

    def summary(self) -> dict[str, dict[str, Any]]:
        summary: dict[str, dict[str, Any]] = {}
        for name, across in zip(self._line_names, self._across, strict=True):
            nets, times = np.array(list(across.values())).reshape(-1, 2).T
            summary[name] = {
                "kind": "line",
                "count": len(across),
                "forward": int((nets > 0).sum()),
                "backward": int((nets < 0).sum()),
                "flow": steady_flow(times=times),
            }
        for name, area in self._areas.items():
            summary[name] = {
                "kind": "area",
                "area": area.area,
                "mean_density": self._sums[name] / max(self._readings[name], 1),
                "peak_density": self._peaks[name],
            }
        return summary
