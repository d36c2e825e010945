"""The few figures by which a run is followed, and which of two runs is doing better."""

import math
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from app.plots.history import History
from app.plots.subject import OF_FORCES, OF_QUEUES, choose_subject, has_exits, has_few_people
from app.render.danger_scales import COMPRESSION_SCALE, DENSITY_SCALE, DangerScale
from app.runner.status import Phase, Status
from simcore.engine.setup.warnings import count_people
from simcore.layers import Layer
from simcore.measure.danger import DANGEROUS_DENSITY, TOLERABLE_LOAD, describe_as_weight, round_roughly
from simcore.scene.schema import Scene

_LATELY = 5.0  # s over which a lead is seen to shrink
_CLOSING = 0.8  # of what the lead was then
_ALIKE = 0.03  # the share by which two figures must differ for one to be better
_LAG = 0.5  # s by which a run must be behind the other to be said to catch up
_FELT = 50.0  # N, below which an everyday equivalent says nothing
_RISK = "Those who have had a tenth of the load and duration on the chest that is estimated to be fatal."


class Severity(Enum):
    """How a figure is coloured."""

    PLAIN = auto()
    WARNING = auto()
    DANGER = auto()


class Readout(NamedTuple):
    """A number in large type, and the words beside it."""

    number: str
    caption: str
    severity: Severity = Severity.PLAIN
    help: str = ""


def _rate(value: float, scale: DangerScale) -> Severity:
    return Severity.DANGER if value >= scale.danger else Severity.WARNING if value >= scale.warning else Severity.PLAIN


class RunView(NamedTuple):
    """One run at the moment that is on show."""

    scene: Scene
    status: Status
    history: History

    @property
    def emptied_at(self) -> float | None:
        """When the last person left, if that has been shown."""
        frame = self.status.frame
        is_empty = self.status.phase is Phase.FINISHED and frame is not None and not frame.head_count
        return self.status.time if is_empty and self.status.exited else None

    def now(self, kind: str, name: str, ago: float = 0.0) -> float:
        """Return a reading of the history, or 0 if there is none."""
        values = self.history.read(kind, name, self.status.time - ago)
        return float(values[-1]) if len(values) else 0.0

    def highest(self, kind: str, name: str) -> float:
        """Return the highest value of a reading so far."""
        return float(self.history.read(kind, name, self.status.time).max(initial=0))

    def highest_of_any(self, kind: str) -> float:
        """Return the highest value so far of any reading of one kind."""
        return max((self.highest(kind, name) for name in self.history.list_names(kind)), default=0.0)

    @property
    def barrier(self) -> str:
        """The name of the first obstacle that bears a load, or else that of the outer walls."""
        return next(iter(self.history.list_names("wall")), "barrier")

    @property
    def highest_compression(self) -> float:
        """In newtons, so far. Among a few people it is that of the hardest blow, and in a crowd one that lasted."""
        if has_few_people(self.scene):
            return self.history.loads.find_peak(self.status.time)
        return self.highest("crush", "highest_load")


def list_dangers(run: RunView) -> list[Readout]:
    """Return figures for how hard people are pressed or how densely they stand, if that is or has been a danger."""
    if Layer.PEOPLE not in run.scene.layers:
        return []
    subject = choose_subject(run.scene)
    if subject == "exposed":
        exposed, fallen = run.now("exposure", "exposed"), run.now("exposure", "incapacitated")
        severity = Severity.WARNING if exposed else Severity.PLAIN
        found = [Readout(f"{exposed:,.0f}", "met untenable air", severity, "Smoke, heat or gases beyond their limit.")]
        return found + [Readout(f"{fallen:,.0f}", "incapacitated", Severity.DANGER)] * bool(fallen)
    if subject in OF_FORCES and has_few_people(run.scene):
        load = run.highest_compression
        return [Readout(f"{round_roughly(load)} N", f"hardest blow, {describe_as_weight(load)}")] if load else []
    if subject in OF_FORCES or run.highest("crush", "highest_load") >= TOLERABLE_LOAD:
        load, at_risk = run.now("crush", "highest_load"), run.now("crush", "at_risk")
        return [
            Readout(f"{at_risk:,.0f}", "people at risk", Severity.DANGER if at_risk else Severity.PLAIN, _RISK),
            Readout(
                f"{round_roughly(load)} N",
                describe_as_weight(load) if load >= _FELT else "highest compression",
                _rate(load, COMPRESSION_SCALE),
                "The compression of whoever is pressed hardest, over the last second.",
            ),
        ]
    is_taught = run.scene.lesson is not None and run.scene.lesson.plot in ("density", "pressure")
    if is_taught or (run.highest("felt", "peak") >= DANGEROUS_DENSITY and not has_exits(run.scene)):
        count = run.now("in_danger", "")
        help = f"Those who stand at {DANGEROUS_DENSITY:g} people/m² or more, where nobody can move by choice."
        return [Readout(f"{count:,.0f}", "at a dangerous density", Severity.DANGER if count else Severity.PLAIN, help)]
    return []


def list_figures(run: RunView) -> list[Readout]:
    """Return the counters of a run, the most telling first."""
    frame = run.status.frame
    if frame is None or Layer.PEOPLE not in run.scene.layers:
        return []
    dangers, inside = list_dangers(run), Readout(f"{frame.head_count:,}", "inside")
    if choose_subject(run.scene) in OF_QUEUES:
        in_line = sum(run.now("in_line", name) for name in run.history.list_names("in_line"))
        longest = Readout(f"{run.highest_of_any('wait'):,.0f} s", "longest wait")
        counts = [Readout(f"{in_line:,.0f}", "in line"), longest, Readout(f"{run.status.exited:,}", "out")]
    elif has_exits(run.scene):
        out = Readout(f"{run.status.exited:,}", "out")
        counts = [out, inside if run.emptied_at is None else Readout(f"{run.emptied_at:.0f} s", "to empty")]
    elif dangers or has_few_people(run.scene):
        counts = [] if dangers else [Readout(f"{frame.speeds.max(initial=0):.2f} m/s", "fastest person")]
    else:
        peak = run.now("felt", "peak")
        caption = f"highest density: {DENSITY_SCALE.name_band(peak)}"
        counts = [Readout(f"{peak:.1f} /m²", caption, _rate(peak, DENSITY_SCALE)), inside]
    return [*dangers, *counts] if choose_subject(run.scene) in (*OF_FORCES, "exposed") else [*counts, *dangers]


def judge(runs: Sequence[RunView], names: Sequence[str]) -> str:
    """Return which of two runs of a crowd is ahead or has won, and by how much."""
    for own, (run, other) in enumerate(zip(runs, runs[::-1], strict=True)):
        is_running = run.status.phase not in (Phase.FINISHED, Phase.FAILED)
        if is_running and run.status.time < other.status.time - _LAG and other.status.phase is not Phase.FINISHED:
            return f"“{names[own]}” is catching up: {run.status.time:.0f} of {other.status.time:.0f} s"
    if any(Layer.PEOPLE not in run.scene.layers for run in runs) or not any(run.status.time for run in runs):
        return ""
    subject = choose_subject(runs[0].scene)
    if subject == "exposed":
        for name, words in (("incapacitated", "incapacitated"), ("exposed", "in untenable air")):
            if (counts := [run.highest("exposure", name) for run in runs])[0] != counts[1]:
                best = names[counts.index(min(counts))]
                return f"“{best}” has fewer {words}: {min(counts):,.0f} against {max(counts):,.0f}"
    if subject in OF_QUEUES:
        return _judge_peaks([run.highest_of_any("wait") for run in runs], names, "waiting time", "s")
    if subject == "wall_load":
        barrier = runs[0].barrier
        return _judge_peaks([run.highest("wall", barrier) for run in runs], names, f"load on {barrier}", "N/m")
    if subject in OF_FORCES:
        return _judge_peaks([run.highest_compression for run in runs], names, "compression", "N")
    if subject in ("density", "pressure", "space_time") or not all(has_exits(run.scene) for run in runs):
        return _judge_peaks([run.highest("felt", "peak") for run in runs], names, "density", "/m²")
    return _judge_leaving(runs, names)


def _judge_peaks(peaks: Sequence[float], names: Sequence[str], quantity: str, unit: str) -> str:
    low, high = (round_roughly(each) if each >= 10 else f"{each:.1f}" for each in sorted(peaks))
    if max(peaks) - min(peaks) <= _ALIKE * max(peaks) or low == high:
        return f"The highest {quantity} is the same in both: {high} {unit}"
    best, less = peaks.index(min(peaks)), 1 - min(peaks) / max(peaks)
    return f"“{names[best]}” has a {less:.0%} lower peak {quantity}: {low} against {high} {unit}"


def _judge_leaving(runs: Sequence[RunView], names: Sequence[str]) -> str:
    times = [math.inf if run.emptied_at is None else run.emptied_at for run in runs]
    first, last = sorted(times)
    best = times.index(first)
    if last < math.inf:
        if last - first < 0.5:
            return f"Both are empty after {last:.0f} s"
        return f"“{names[best]}” wins by {last - first:.0f} s: {first:.0f} s against {last:.0f} s"
    if first < math.inf:
        frame = runs[1 - best].status.frame
        left = count_people(0 if frame is None else frame.head_count)
        return f"“{names[best]}” is empty after {first:.0f} s. The other has {left} to go"
    counts = [run.status.exited for run in runs]
    best, lead = counts.index(max(counts)), max(counts) - min(counts)
    if not lead:
        return "They are level"
    if all(run.status.phase is Phase.FINISHED for run in runs):
        return f"“{names[best]}” wins by {count_people(lead)}"
    before = runs[best].now("people", "out", _LATELY) - runs[1 - best].now("people", "out", _LATELY)
    closing = ", but the other is catching up" if lead + 1 < _CLOSING * before else ""
    return f"“{names[best]}” leads by {count_people(lead)}{closing}"
