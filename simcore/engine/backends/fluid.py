"""One run of a fluid's scene."""

import time
from collections import deque
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from simcore.engine.backends.backend import Run
from simcore.engine.backends.fluid_frames import snapshot
from simcore.engine.measuring.fluid_gauges import FluidGauges
from simcore.engine.setup.fluid_domain import FluidDomain
from simcore.errors import InputError, SimulationError
from simcore.fields import FIELDS, FluidSample, SolverCost
from simcore.frame import Frame, fluid_frame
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
        scene: Scene | FluidDomain,
        *,
        threads: int | None = None,
        on_sample: Callable[[FluidSample], None] | None = None,
        decide: object = None,
    ) -> None:
        self._domain = domain = scene if isinstance(scene, FluidDomain) else FluidDomain(scene)
        super().__init__(domain.scene, threads)
        if decide is not None:
            raise InputError("decide: a fluid has no decision layer to replace")
        self._on_sample, self._gauges = on_sample, FluidGauges()
        self._gauges.set_up(domain)
        self._lately: deque[tuple[float, int, int]] = deque(maxlen=_OF_LATE)
        """Of each time step: its real seconds, the solver's steps, and the coupling's iterations."""
        self._shown: tuple[object, Frame] = None, domain.first_frame()
        with self._working():
            self.model = Fluid(domain.setup, domain.parameters)
            self._take_sample()

    @property
    def time_step(self) -> float:
        return self._domain.parameters.time_step

    @property
    def warnings(self) -> list[str]:
        return [*self._domain.warnings, *self.model.warnings, *filter(None, [self._failure])]

    @property
    def cost(self) -> SolverCost:
        seconds, pieces, iterations = np.sum([(0, 1e-9, 0), *self._lately], axis=0).tolist()
        domain = self.model.domain
        cells, vortices = (
            sum(grid.inner.size for grid in domain.grids),
            domain.coupling.vortices if domain.coupling else (),
        )
        return SolverCost(seconds / pieces, self.model.nbytes, cells, len(vortices), iterations / pieces)

    def step(self) -> None:
        if self._failure:
            raise SimulationError(self._failure)
        if closed_doors(self._scene, self.time) != self._domain.closed:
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
        return fluid_frame(at, frame.fluid) if at is not None and self._steps_back(at) and frame.fluid else frame

    def frame_in_view(self, at: float | None = None) -> Frame:
        return self._frame(self._scene.view.fields_needed)

    def touch(self, place: tuple[float, float] | None, radius: float = 0.0, *, stirs: bool = True) -> None:
        """In space the hand is at half of the scene's height; water is added at three quarters."""
        domain = self._domain
        height = domain.size[2] * (0.75 if domain.parameters.liquid and not stirs else 0.5)
        local = place and (place[0] - domain.origin[0], place[1] - domain.origin[1], height)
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
            "cell_size": self._domain.lattice.cell,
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
        with threads_for(self._domain.lattice.size // _CELLS_PER_PERSON, self._threads), np.errstate(all="ignore"):
            yield

    def _take_up(self, scene: Scene) -> None:
        self._domain = domain = FluidDomain(scene, self.time)
        self._scene = scene
        self._gauges.set_up(domain)
        with self._working():
            self.model.set_parameters(domain.setup, domain.parameters)

    def _frame(self, wanted: Collection[str]) -> Frame:
        if not self._failure and (state := (self._steps, self._domain, wanted)) != self._shown[0]:
            with self._working():
                self._shown = state, fluid_frame(self.time, snapshot(self._domain, self.model, wanted, self.cost))
        return self._shown[1]

    def _take_sample(self) -> None:
        readings = self._gauges.read(self.time, self.model)
        if self._on_sample:
            self._on_sample(FluidSample(self.time, readings, self.cost))
