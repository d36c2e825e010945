"""What the visits to service points add up to. A table of visits has the columns of services.csv."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from simcore.arrays import Doubles
from simcore.queue_reading import QueueReading

SERVED, GAVE_UP, LEFT, UNFINISHED = OUTCOMES = ("served", "gave up", "left", "unfinished")
"""How a visit ended. People who left were sent elsewhere, as by the alarm."""


class Visits:
    """The visits to one service point, from a table of all. Times that have not come are infinite."""

    def __init__(self, table: Mapping[str, Sequence[Any]], service: str) -> None:
        rows = np.flatnonzero([name == service for name in table["service"]])
        self.joined, self.began, self.ended, left, servers = (
            np.nan_to_num(np.asarray(table[key], float)[rows], nan=np.inf, posinf=np.inf)
            for key in ("joined_s", "began_s", "ended_s", "left_s", "server")
        )
        self._out_of_line, self._freed, self._servers = (
            np.minimum(self.began, left),
            np.minimum(self.ended, left),
            servers,
        )
        self._outcomes = [table["outcome"][row] for row in rows.tolist()]

    def list_waits(self, time: float) -> Doubles:
        """Return for how many seconds each of those who stand in line at a time has stood there."""
        return time - self.joined[(self.joined <= time) & (self._out_of_line > time)]

    def measure_use(self, time: float, servers: int) -> Doubles:
        """Return the share of the seconds up to a time for which each server was busy."""
        rows = (self.began < time) & (self._servers >= 1) & (self._servers <= servers)
        busy = np.minimum(self._freed[rows], time) - self.began[rows]
        return np.bincount(self._servers[rows].astype(int) - 1, busy, servers) / max(time, 1e-9)

    def read(self, time: float, servers: int) -> QueueReading:
        """Return the state of the service point at a time in seconds."""
        waits = self.list_waits(time)
        return QueueReading(len(waits), float(waits.max(initial=0)), tuple(self.measure_use(time, servers).tolist()))

    def summarise(self, time: float, servers: int) -> dict[str, Any]:
        """Return its figures in summary.json, for a run that has lasted some seconds. Waits are of those called."""
        called, served = np.isfinite(self.began), np.isfinite(self.ended)
        waits, left = self.began[called] - self.joined[called], np.sort(self._out_of_line)
        lengths = np.arange(1, len(left) + 1) - np.searchsorted(left, np.sort(self.joined), "right")

        def rounded(values: Doubles, measure: Any) -> float | None:
            return round(float(measure(values)), 2) if len(values) else None

        return {
            "joined": len(self.joined),
            "served": int(served.sum()),
            "gave_up": self._outcomes.count(GAVE_UP),
            "waiting": len(self.list_waits(time + 0.01)),
            "mean_wait": rounded(waits, np.mean),
            "p95_wait": rounded(waits, lambda values: np.percentile(values, 95)),
            "longest_wait": rounded(waits, np.max),
            "longest_unfinished_wait": rounded(
                np.append(np.minimum(self._out_of_line, time)[~called] - self.joined[~called], 0), np.max
            ),
            "mean_length": round(float((np.minimum(self._out_of_line, time) - self.joined).sum()) / max(time, 1e-9), 2),
            "longest_line": int(lengths.max(initial=0)),
            "mean_service": rounded(self.ended[served] - self.began[served], np.mean),
            "use": self.measure_use(time, servers).round(3).tolist(),
        }
