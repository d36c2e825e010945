"""A scene laid out for its model."""

from typing import TypeAlias

from simcore.engine.fluid.basin import Basin
from simcore.engine.site import Site
from simcore.scene.schema import Scene

LaidOut: TypeAlias = Site | Basin


def lay_out(scene: Scene | LaidOut) -> LaidOut:
    """Raises InputError for what does not fit."""
    if not isinstance(scene, Scene):
        return scene
    return Basin(scene) if scene.is_fluid else Site(scene)
