"""The table of models."""

from collections.abc import Collection
from importlib import import_module

from simcore.layers import Layer
from simcore.models.declaration import Declaration

_TABLE = (
    "walkers",
    "sph_crowd",
    "bodies",
    "lookahead",
    "turbulence",
    "crowd_mpm",
    "macro",
    "fluid",
)
"""Modules of this package, in the order of the window's list. Each holds one `Declaration` or more."""
MODELS: dict[str, Declaration] = {
    model.kind: model
    for name in _TABLE
    for model in vars(import_module(f"{__name__}.{name}")).values()
    if isinstance(model, Declaration)
}
CROWD_MODELS = [kind for kind, model in MODELS.items() if not (model.continuum or Layer.FLUID in model.layers)]
"""Those in which each person is one row."""
DEFAULT_MODEL = "walkers"
_FIRST_DEFAULT = "sph_crowd"


def kind_for(names: Collection[str]) -> str:
    """Return the model that some parameters mean when no kind is given.

    Scenes and commands that were written when `sph_crowd` was the default name its parameters without its kind.
    """
    default, first = (MODELS[kind].parameters.model_fields for kind in (DEFAULT_MODEL, _FIRST_DEFAULT))
    return _FIRST_DEFAULT if any(name in first and name not in default for name in names) else DEFAULT_MODEL
