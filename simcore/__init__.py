"""Jostle's core. The names in `__all__` are its public API; docs/python-api.md describes them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from simcore.version import __version__

if TYPE_CHECKING:
    from simcore.engine.exporting import write_lemons
    from simcore.engine.running import load_run, run_scene, save_run
    from simcore.engine.simulation import Simulation
    from simcore.errors import InputError, SimulationError
    from simcore.formats.lemons_in import read_lemons
    from simcore.formats.run_folder import read_frames
    from simcore.frame import Frame
    from simcore.scene.editing import edit_scene
    from simcore.scene.schema import Scene
    from simcore.scene.storage import builtin_scenes, load_scene, save_scene

__all__ = [
    "Frame",
    "InputError",
    "Scene",
    "Simulation",
    "SimulationError",
    "__version__",
    "builtin_scenes",
    "edit_scene",
    "load_run",
    "load_scene",
    "read_frames",
    "read_lemons",
    "run_scene",
    "save_run",
    "save_scene",
    "write_lemons",
]

# Imported on first use, so that reading a scene does not wait for Numba.
_HOMES = {
    "engine.exporting": ("write_lemons",),
    "engine.running": ("load_run", "run_scene", "save_run"),
    "engine.simulation": ("Simulation",),
    "errors": ("InputError", "SimulationError"),
    "formats.lemons_in": ("read_lemons",),
    "formats.run_folder": ("read_frames",),
    "frame": ("Frame",),
    "scene.editing": ("edit_scene",),
    "scene.schema": ("Scene",),
    "scene.storage": ("builtin_scenes", "load_scene", "save_scene"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"simcore.{module}"), name)
    raise AttributeError(f"module 'simcore' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
