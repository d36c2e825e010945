"""Timed events."""

import math
from typing import NamedTuple

import numpy as np

from simcore.arrays import Ints
from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.measure.density import within
from simcore.people.crowd import People
from simcore.scene.elements import PushEvent


class _Pushing(NamedTuple):
    event: PushEvent
    ids: Ints
    until: float


class Events:
    def __init__(self, prepared: PreparedScene) -> None:
        self._events = [(event, prepared.floor.local(event.shape)) for event in prepared.scene.events]
        self._due = [event.time for event in prepared.scene.events]
        self._pushing: list[_Pushing] = []

    def take_over(self, before: "Events", time: float) -> None:
        """Pushes under way go on, and those that fell due in earlier steps, up to a time, are not made up for."""
        self._pushing = before._pushing
        for number, (event, _) in enumerate(self._events):
            if event.time <= time + 1e-9:
                missed = math.floor((time + 1e-9 - event.time) / event.every) + 1 if event.every else math.inf
                self._due[number] += missed * (event.every or 1)

    def apply(self, time: float, people: People) -> None:
        """Start what is due, and mark those who push in the step that begins now."""
        time += 1e-9
        for number, (event, area) in enumerate(self._events):
            if self._due[number] <= time:
                ids = people.id[within(area=area, x=people.x, y=people.y)]
                self._pushing.append(_Pushing(event, ids, self._due[number] + event.duration))
                self._due[number] += event.every or math.inf
        for event, ids, _ in self._pushing:
            pushers = np.isin(people.id, ids, kind="table")
            people.push[pushers] = event.strength
            if event.direction is not None:
                people.desired_x[pushers], people.desired_y[pushers] = (
                    math.cos(event.direction),
                    math.sin(event.direction),
                )

    def release(self, time: float, people: People) -> bool:
        """End the pushes that are over. True if there were any: those people need their way again."""
        over = [push for push in self._pushing if push.until <= time + 1e-9]
        for push in over:
            pushers = np.isin(people.id, push.ids, kind="table")
            people.push[pushers] = people.desired_x[pushers] = people.desired_y[pushers] = 0
        if over:
            self._pushing = [push for push in self._pushing if push.until > time + 1e-9]
        return bool(over)
