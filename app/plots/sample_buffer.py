"""Whole samples of a run, for the plots that show a moment and not a curve. Of the distant past, ever fewer."""

from collections import deque
from collections.abc import Sequence

from simcore.frame import Sample

_RECENT, _OLDER = 600, 1200
_MINUTE = 60.0


class SampleBuffer:
    """Stores the samples of a run, and thins out the old ones to bound its memory."""

    def __init__(self) -> None:
        self._recent: deque[Sample] = deque(maxlen=_RECENT)
        self._all: list[Sample] = []
        self._gap = 0.05

    def extend(self, samples: Sequence[Sample]) -> None:
        self._recent.extend(samples)
        for sample in samples:
            if not self._all or sample.time >= self._all[-1].time + self._gap:
                self._all.append(sample)
            if len(self._all) > _OLDER:
                self._all, self._gap = self._all[::2], 2 * self._gap + 0.05

    def cut(self, time: float) -> None:
        self._recent = deque(self.minute_to(time), _RECENT)
        self._all = [sample for sample in self._all if sample.time <= time + 1e-6]

    def minute_to(self, time: float | None) -> list[Sample]:
        """Return the samples of the minute before a time or, without one, of the last minute."""
        if time is None:
            return list(self._recent)
        return [sample for sample in self._all if time - _MINUTE <= sample.time <= time + 1e-6]
