"""Keeps the worker running the document's scene, and brings its news into Qt."""

from collections.abc import Sequence

from numpy.typing import ArrayLike
from PySide6.QtCore import QObject, Qt, QTimer, Signal

from app.document import Change, Document
from app.runner.status import Phase, Status
from app.runner.worker import Worker
from simcore.formats.measurements import Table
from simcore.scene.editing import fixed_changes
from simcore.scene.schema import Scene
from simcore.scene.succession import restart_reason

_POLL = 16  # ms


class Playback(QObject):
    changed = Signal()
    """`status` or `playing` is new."""
    restarted = Signal()
    sampled = Signal(list)

    def __init__(self, document: Document, parent: QObject, *, only_placing: bool = False) -> None:
        super().__init__(parent)
        self._document, self._worker = document, Worker(only_placing=only_placing)
        self.status = Status()
        self.playing = False
        self._timer = QTimer(self, interval=_POLL, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._poll)
        self._timer.start()
        self._restart()
        document.subscribe(self._follow)

    def play(self, playing: bool = True) -> None:
        """Playing a run that has ended starts it again."""
        if playing and self.status.phase in (Phase.FINISHED, Phase.FAILED):
            self._restart()
        self.playing = playing
        self._worker.play(playing)
        self.changed.emit()

    def toggle(self) -> None:
        self.play(not self.playing)

    def step(self) -> None:
        self.play(False)
        self._worker.step()

    def reset(self) -> None:
        self.play(False)
        self._restart()

    def set_speed(self, speed: float) -> None:
        self._worker.set_speed(speed)

    def push(self, ids: Sequence[int], force: ArrayLike) -> None:
        self._worker.push(ids, force)

    def touch(self, place: tuple[float, float] | None, radius: float, stirs: bool) -> None:
        """Reaching into a fluid that is paused sets it going."""
        if place is not None and not self.playing:
            self.play()
        self._worker.touch(place, radius, stirs)

    def measurements(self) -> dict[str, Table]:
        """Waits for the step that is under way."""
        return self._worker.measurements().result()

    def close(self) -> None:
        self._timer.stop()
        self._worker.close()

    def _restart(self) -> None:
        self._running = self._document.scene
        self._worker.load(self._running)
        self.restarted.emit()
        self._poll()

    def _follow(self, change: Change) -> None:
        scene = self._document.scene
        if change in (Change.OPENED, Change.SELECTED):
            self._worker.watch(self._document.picked)
        if change is Change.OPENED:
            self.reset()
        elif change is Change.EDITED and self._needs_restart(scene):
            self._restart()
        elif change is Change.EDITED:
            self._running = scene
            self._worker.adopt(scene)

    def _needs_restart(self, scene: Scene) -> bool:
        """Only a run that is under way takes drawing in its stride; one that is not shows the new start."""
        if self.status.phase is Phase.READY and self.status.frame is not None and self.status.frame.time > 0:
            return any(restart_reason(each, scene) for each in (self._running, self.status.scene or self._running))
        return bool(fixed_changes(self._running, scene)) or (
            self.status.phase is Phase.FAILED and self.status.frame is None
        )

    def _poll(self) -> None:
        status, samples = self._worker.take()
        if samples:
            self.sampled.emit(samples)
        if status != self.status:
            self.status = status
            if self.playing and status.phase in (Phase.FINISHED, Phase.FAILED):
                self.play(False)
            self.changed.emit()
