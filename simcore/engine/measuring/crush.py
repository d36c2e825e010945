"""How hard each person is pressed, and for how long."""

from typing import Any, NamedTuple

from simcore.arrays import Floats, Ints
from simcore.frame import CrushState
from simcore.jit import f32, kernel, unsigned
from simcore.measure.danger import DANGEROUS_LOAD, DOSE_AT_RISK, TOLERABLE_LOAD, compute_dose_rate
from simcore.people.crowd import ColumnTable
from simcore.state import Stateful

SUSTAINED = 1.0  # s: the memory of the running means


class _Exposure(NamedTuple):
    """By id."""

    load: Floats
    """The running mean of the compression, in newtons."""
    highest_load: Floats
    dose: Floats
    """The share of a fatal exposure so far. Nobody recovers within a run."""


class CrushExposure(Stateful):
    """A collision is over in an instant, and can be far harder than what anyone bears for long. Both are kept."""

    STATE = ("_table",)

    def __init__(self) -> None:
        self._table = ColumnTable(_Exposure)
        self._peak = 0.0
        self.is_measured = False
        """Whether any compression has been noted. Most models know none."""

    @property
    def doses(self) -> Floats:
        """Each person's share of a fatal exposure, by id."""
        return self._all.dose

    @property
    def loads(self) -> Floats:
        """The newtons that each person bears now, over about a second, by id."""
        return self._all.load

    def add_people(self, count: int) -> None:
        """Add rows for newcomers, who have the next ids."""
        self._table.add(count)

    def note(self, dt: float, ids: Ints, compression: Floats) -> None:
        """Take in the compression in newtons that some people have borne for `dt` seconds."""
        self.is_measured = True
        if not len(ids):
            return
        own, self._peak = self._all, max(self._peak, float(compression.max()))
        if _follow_loads(own.load, own.highest_load, ids, compression, f32(dt / SUSTAINED)) >= DANGEROUS_LOAD:
            pressed = ids[own.load[ids] >= DANGEROUS_LOAD]
            own.dose[pressed] += dt * compute_dose_rate(load=own.load[pressed])

    def sample(self, ids: Ints) -> CrushState | None:
        """Return the present state of those who are in the scene, or None if there is no compression."""
        if not self.is_measured:
            return None
        loads = self._all.load[ids]
        return CrushState(
            highest_load=float(loads.max(initial=0)),
            in_pain=int((loads >= TOLERABLE_LOAD).sum()),
            overloaded=int((loads >= DANGEROUS_LOAD).sum()),
            at_risk=int((self.doses >= DOSE_AT_RISK).sum()),
        )

    def summary(self) -> dict[str, Any]:
        """Return the keys `compression` and `crush` of summary.json."""
        _, highest, doses = self._all
        return {
            "compression": {"peak": self._peak, "sustained": float(highest.max(initial=0))},
            "crush": {
                "in_pain": int((highest >= TOLERABLE_LOAD).sum()),
                "overloaded": int((highest >= DANGEROUS_LOAD).sum()),
                "at_risk": int((doses >= DOSE_AT_RISK).sum()),
                "past_limit": int((doses >= 1).sum()),
                "highest_dose": float(doses.max(initial=0)),
            },
        }

    @property
    def _all(self) -> _Exposure:
        return self._table.columns(_Exposure)


@kernel
def _follow_loads(loads: Floats, highest: Floats, ids: Ints, compression: Floats, share: float) -> float:
    """Update the running mean of each one's compression, and return the greatest."""
    greatest = f32(0)
    for row in range(len(ids)):
        person = unsigned(ids[row])
        load = loads[person] = loads[person] * (f32(1) - share) + compression[row] * share
        highest[person], greatest = max(highest[person], load), max(greatest, load)
    return greatest
