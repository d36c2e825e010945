"""Compiles or loads a model's kernels by running a tiny scene that uses them all."""

from contextlib import suppress
from functools import cache

from simcore.engine.compilation import PACKING, compiled_marker
from simcore.engine.settling import settle
from simcore.engine.simulation import Simulation
from simcore.engine.site import Site
from simcore.measure.rays import rehearse_rays
from simcore.models import MODELS
from simcore.scene.storage import load_scene

_STAGE = {
    "format": "jostle-scene",
    "version": 1,
    "walkable": "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0))",
    "exits": [{"shape": "POLYGON ((3 0, 4 0, 4 4, 3 4, 3 0))"}],
    "groups": [{"positions": [[1, 1], [1, 2]]}],
}
_FLUID_STAGE = _STAGE | {
    "groups": [],
    "obstacles": [{"shape": "LINESTRING (0.2 0.2, 0.2 0.6)"}],
    "smokers": [{"shape": "POLYGON ((1 1, 2 1, 2 2, 1 1))"}],
    "pools": [{"shape": "POLYGON ((0 0, 3 0, 3 3, 0 3, 0 0))"}],
    "rings": [{"shape": "LINESTRING (1 2, 2 2)"}],
}


@cache
def rehearse(kind: str) -> None:
    """`kind` is a model's, or `PACKING`."""
    if kind == PACKING:
        settle(Site(load_scene(_STAGE | {"exits": [], "groups": [{"positions": [[1, 1]], "population": {}}]})))
    for values in MODELS[kind].rehearsals if kind in MODELS else ():
        simulation = Simulation(
            load_scene((_FLUID_STAGE if MODELS[kind].fluid else _STAGE) | {"model": {"kind": kind, **values}})
        )
        simulation.step()
        simulation.watched = 0
        simulation.frame()
    if kind in MODELS and MODELS[kind].fluid:
        rehearse_rays()
    with suppress(OSError):
        compiled_marker(kind).touch()
        if kind in MODELS and MODELS[kind].mechanical:
            compiled_marker(PACKING).touch()
