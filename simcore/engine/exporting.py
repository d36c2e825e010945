"""Writes a scene's people out for LEMONS."""

from os import PathLike
from pathlib import Path

from simcore.engine.setup.initial_packing import pack_bodies
from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.formats.lemons_out import write_case
from simcore.frame import Frame
from simcore.scene.schema import Scene


def write_lemons(scene: Scene, path: str | PathLike[str], frame: Frame | None = None) -> None:
    """Write people and walls as a LEMONS case.

    Args:
        scene: Its walls and materials are written.
        path: A folder, or a zip if the name ends so.
        frame: The moment of its run to write. By default, the start.
    """
    if frame is None:
        prepared = PreparedScene(scene)
        pack_bodies(prepared)
        frame = prepared.first_frame()
    write_case(scene, frame, Path(path))
