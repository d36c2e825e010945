"""The table of models."""

from collections.abc import Collection

from simcore.models import bodies, crowd_mpm, fluid, lookahead, macro, sph_crowd, turbulence, walkers
from simcore.models.declaration import Declaration

_OF_INDIVIDUALS = [package.DECLARATION for package in (walkers, sph_crowd, bodies, lookahead, turbulence, crowd_mpm)]
MODELS: dict[str, Declaration] = {
    model.kind: model for model in (*_OF_INDIVIDUALS, macro.BY_PARTICLES, macro.ON_A_GRID, fluid.DECLARATION)
}
CROWD_MODELS = [model.kind for model in _OF_INDIVIDUALS]
"""Those in which each person is one row."""
DEFAULT_MODEL = "walkers"
_FIRST_DEFAULT = "sph_crowd"


def kind_for(names: Collection[str]) -> str:
    """The model that some parameters mean when no kind is given.

    Scenes and commands that were written when `sph_crowd` was the default name its parameters without its kind.
    """
    default, first = (MODELS[kind].parameters.model_fields for kind in (DEFAULT_MODEL, _FIRST_DEFAULT))
    return _FIRST_DEFAULT if any(name in first and name not in default for name in names) else DEFAULT_MODEL
