"""What the worker tells the window."""

from dataclasses import dataclass
from enum import Enum

from simcore.frame import Frame


class Phase(Enum):
    PREPARING = "Preparing"
    COMPILING = "Compiling"
    READY = "Ready"
    FINISHED = "Finished"
    FAILED = "Stopped"


@dataclass(frozen=True)
class Status:
    run: int = 0
    """Counts the scenes loaded, so that news of an earlier one can be told apart."""
    phase: Phase = Phase.PREPARING
    frame: Frame | None = None
    exited: int = 0
    compiled: float = 0.0
    """The share of the kernels, while compiling."""
    pace: float | None = None
    """Simulated seconds per real second, while playing."""
    error: str = ""
    warnings: tuple[str, ...] = ()
