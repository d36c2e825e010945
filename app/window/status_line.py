"""The run in words: the status bar, and the text of the banner."""

from PySide6.QtWidgets import QStatusBar

from app.panels.notices import Banner
from app.panels.widgets import label
from app.runner.status import Phase, Status
from simcore.engine.site import people_word


class StatusLine(QStatusBar):
    def __init__(self) -> None:
        super().__init__()
        self.setSizeGripEnabled(False)
        self.state, self.time, self.people, self.pace = label(), label(), label(), label()
        self.pointer = label("Drag to pan, scroll to zoom, click to select", "muted")
        self.pace.setToolTip("Simulated seconds per real second")
        for widget, widest in (
            (self.state, "Compiling"),
            (self.time, "Time 000.0 s"),
            (self.people, ""),
            (self.pace, ""),
        ):
            widget.setMinimumWidth(self.fontMetrics().horizontalAdvance(widest) + 20)
            self.addWidget(widget)
        self.addPermanentWidget(self.pointer)

    def show_status(self, status: Status, playing: bool) -> None:
        frame, pace = status.frame, status.pace
        self.state.setText(("Playing" if playing else "Paused") if status.phase is Phase.READY else status.phase.value)
        self.time.setText("" if frame is None else f"Time {frame.time:.1f} s")
        self.people.setText("" if frame is None else f"{len(frame):,} inside, {status.exited:,} out")
        self.pace.setText("" if pace is None else f"{pace:.{2 if pace < 0.95 else 1 if pace < 20 else 0}f}× real time")

    def show_pointer(self, x: float, y: float) -> None:
        self.pointer.setText(f"x {x:.2f} m, y {y:.2f} m")


def announce(banner: Banner, status: Status) -> None:
    if status.phase is Phase.COMPILING:
        banner.say("Getting the model ready for this computer. This happens only once.", status.compiled)
    elif status.phase is Phase.FAILED:
        banner.say(status.error, error=True)
    elif status.phase is not Phase.FINISHED or status.frame is None:
        banner.say("")
    elif len(status.frame):
        banner.say(f"The time limit is reached, with {people_word(len(status.frame))} inside.")
    elif status.exited:
        banner.say(f"Everyone is out: {people_word(status.exited)} in {status.frame.time:.1f} s.")
    else:
        banner.say("There is nobody in this scene.")
