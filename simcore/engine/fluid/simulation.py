"""One run of a fluid's scene."""

import time
from collections import deque
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from simcore.engine.fluid.basin import Basin
from simcore.engine.fluid.gauges import Gauges
from simcore.engine.fluid.snapshots import snapshot
from simcore.engine.run import Run
from simcore.errors import InputError, SimulationError
from simcore.fields import FIELDS, Cost, FluidSample
from simcore.frame import Frame, frame_of_fluid
from simcore.jit import threads_for
from simcore.models.fluid.model import Fluid
from simcore.models.fluid.setup import Touch
from simcore.scene.layout import closed_doors
from simcore.scene.schema import Scene

_OF_LATE = 20  # time steps over which the cost is averaged
_CELLS_PER_PERSON = 8  # in work, for the choice of how many threads to wake


class FluidSimulation(Run):
    """What `Simulation` gives for a fluid's scene."""

    def __init__(
        self,
        scene: Scene | Basin,
        *,
        threads: int | None = None,
        on_sample: Callable[[FluidSample], None] | None = None,
        decide: object = None,
    ) -> None:
        self._basin = basin = scene if isinstance(scene, Basin) else Basin(scene)
        super().__init__(basin.scene, threads)
        if decide is not None:
            raise InputError("decide: a fluid has no decision layer to replace")
        self._on_sample, self._gauges = on_sample, Gauges()
        self._gauges.set_up(basin)
        self._lately: deque[tuple[float, int, int]] = deque(maxlen=_OF_LATE)
        """Of each time step: its real seconds, the solver's steps, and the coupling's iterations."""
        self._shown: tuple[object, Frame] = None, basin.first_frame()
        with self._working():
            self.model = Fluid(basin.setup, basin.parameters)
            self._take_sample()

    @property
    def time_step(self) -> float:
        return self._basin.parameters.time_step

    @property
    def warnings(self) -> list[str]:
        return [*self._basin.warnings, *self.model.warnings, *filter(None, [self._failure])]

    @property
    def cost(self) -> Cost:
        seconds, pieces, iterations = np.sum([(0, 1e-9, 0), *self._lately], axis=0).tolist()
        domain = self.model.domain
        cells, vortices = (
            sum(grid.inner.size for grid in domain.grids),
            domain.coupling.vortices if domain.coupling else (),
        )
        return Cost(seconds / pieces, self.model.nbytes, cells, len(vortices), iterations / pieces)

    def step(self) -> None:
        if self._failure:
            raise SimulationError(self._failure)
        if closed_doors(self._scene, self.time) != self._basin.closed:
            self._take_up(self._scene)
        model, before = self.model, (time.perf_counter(), self.model.pieces, self.model.iterations)
        with self._working():
            try:
                model.advance((self._steps + 1) * self.time_step)
            except SimulationError as error:
                self._failure = f"The run stopped at {self.time:g} s: {error}. Try lower speeds or a shorter time step."
                raise SimulationError(self._failure) from None
            self._lately.append(
                (time.perf_counter() - before[0], model.pieces - before[1], model.iterations - before[2])
            )
            self._steps += 1
            self._take_sample()

    def frame(self, at: float | None = None) -> Frame:
        """The fields are those at the end of the step that `at` lies in."""
        frame = self._frame(FIELDS)
        return frame_of_fluid(at, frame.fluid) if at is not None and self._steps_back(at) and frame.fluid else frame

    def frame_in_view(self, at: float | None = None) -> Frame:
        return self._frame(self._scene.view.fields_needed)

    def touch(self, place: tuple[float, float] | None, radius: float = 0.0, *, stirs: bool = True) -> None:
        """In space the hand is at half of the scene's height; water is added at three quarters."""
        basin = self._basin
        height = basin.size[2] * (0.75 if basin.parameters.liquid and not stirs else 0.5)
        local = place and (place[0] - basin.origin[0], place[1] - basin.origin[1], height)
        self.model.touch(local and Touch(local, radius, stirs))

    def remodel(self, scene: Scene) -> None:
        """An obstacle that was shifted glides to its new place, and new water is poured in."""
        self._refuse_restart(scene)
        self._take_up(scene)

    def measurements(self) -> dict[str, dict[str, list[Any]]]:
        return {"gauges": self._gauges.table()}

    def _tune(self, scene: Scene) -> None:
        if scene.model != self._scene.model:
            self._take_up(scene)
        self._scene = scene

    def _results(self) -> dict[str, Any]:
        model, cost = self.model, self.cost
        fluid = {
            "cell_size": self._basin.lattice.cell,
            "cells": cost.cells,
            "vortices": cost.vortices,
            "particles": model.medium.particles,
            "memory_bytes": cost.memory,
            "solver_steps": model.pieces,
            "coupling_iterations": model.iterations / max(model.pieces, 1),
            "water_volume": None if self._failure else model.medium.volume,
        }
        return {"gauges": self._gauges.summary(), "fluid": fluid}

    @contextmanager
    def _working(self) -> Iterator[None]:
        with threads_for(self._basin.lattice.size // _CELLS_PER_PERSON, self._threads), np.errstate(all="ignore"):
            yield

    def _take_up(self, scene: Scene) -> None:
        self._basin = basin = Basin(scene, self.time)
        self._scene = scene
        self._gauges.set_up(basin)
        with self._working():
            self.model.tune(basin.setup, basin.parameters)

    def _frame(self, wanted: Collection[str]) -> Frame:
        if not self._failure and (state := (self._steps, self._basin, wanted)) != self._shown[0]:
            with self._working():
                self._shown = state, frame_of_fluid(self.time, snapshot(self._basin, self.model, wanted, self.cost))
        return self._shown[1]

    def _take_sample(self) -> None:
        readings = self._gauges.read(self.time, self.model)
        if self._on_sample:
            self._on_sample(FluidSample(self.time, readings, self.cost))
