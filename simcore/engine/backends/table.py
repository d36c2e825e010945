"""Which backend runs which model."""

from simcore.engine.backends.agents import AgentBackend
from simcore.engine.backends.backend import Backend, RunOptions
from simcore.engine.backends.grid import GridBackend
from simcore.engine.setup.fluid_domain import FluidDomain
from simcore.engine.setup.prepare import Prepared
from simcore.models import MODELS


def start_backend(prepared: Prepared, options: RunOptions) -> Backend:
    """Return the backend that suits a prepared scene's model, at time zero."""
    if isinstance(prepared, FluidDomain):
        from simcore.engine.backends.fluid import FluidBackend  # its kernels take a while to import

        return FluidBackend(prepared, options)
    if MODELS[prepared.scene.model.kind].gridded:
        return GridBackend(prepared, options)
    return AgentBackend(prepared, options)
