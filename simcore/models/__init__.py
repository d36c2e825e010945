"""The table of models."""

from simcore.models import sph_crowd
from simcore.models.declaration import Declaration

MODELS: dict[str, Declaration] = {model.kind: model for model in (sph_crowd.DECLARATION,)}
DEFAULT_MODEL = "sph_crowd"
