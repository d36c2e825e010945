"""Sources: people who come in during a run."""

import math

import numpy as np

from simcore.arrays import Doubles
from simcore.engine.site import Newcomers, Site
from simcore.people.crowd import People
from simcore.people.placement import apart_from, sites, tightest_spacing

_RETRY = 0.1  # s between attempts to let in those who wait


class Inlet:
    """One source during a run."""

    def __init__(self, site: Site, number: int) -> None:
        self._site, self._source = site, site.scene.sources[number]
        self.group = len(site.scene.groups) + number
        self.waiting = 0
        self._batches = 0
        self._next_try = 0.0
        self._diameter = 2 * site.body.radius
        self._spots = site.spots[self.group]
        if (region := site.regions[self.group]) is not None:
            spacing = tightest_spacing(region, 2 * sum(site.body))
            self._spots = sites(region, spacing, square=self._source.layout == "grid")

    @property
    def _next_batch(self) -> float:
        source = self._source
        due = source.start + self._batches * source.every
        over = source.size == 0 or (source.stop is not None and due >= source.stop - 1e-9)
        return math.inf if over else due

    def has_more(self, until: float) -> bool:
        return self.waiting > 0 or self._next_batch < until

    def admit(self, time: float, people: People) -> Newcomers | None:
        """Those who are due and for whom there is room."""
        while self._next_batch <= time + 1e-9:
            self._batches += 1
            self.waiting += self._source.size
            self._next_try = time
        if not self.waiting or time < self._next_try - 1e-9:
            return None
        self._next_try = time + _RETRY
        present: Doubles = np.column_stack([people.x, people.y])
        free = self._spots[apart_from(self._spots, present, self._diameter)]
        if len(free) > self.waiting:
            free = free[self._site.rngs[self.group].choice(len(free), self.waiting, replace=False)]
        self.waiting -= len(free)
        return self._site.newcomers(self.group, free) if len(free) else None
