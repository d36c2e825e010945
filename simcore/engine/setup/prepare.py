"""A scene laid out for its model."""

from typing import TypeAlias

from simcore.engine.setup.fluid_domain import FluidDomain
from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.layers import Layer
from simcore.scene.schema import Scene

Prepared: TypeAlias = PreparedScene | FluidDomain


def prepare_scene(scene: Scene | Prepared) -> Prepared:
    """Raises InputError for what does not fit."""
    if not isinstance(scene, Scene):
        return scene
    return FluidDomain(scene) if Layer.FLUID in scene.layers else PreparedScene(scene)
