"""The table of models."""

from simcore.models import bodies, sph_crowd
from simcore.models.declaration import Declaration

MODELS: dict[str, Declaration] = {model.kind: model for model in (sph_crowd.DECLARATION, bodies.DECLARATION)}
DEFAULT_MODEL = "sph_crowd"
