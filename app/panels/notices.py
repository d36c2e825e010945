"""What the run has to say: a banner over the viewport."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QRect, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame, QWidget

from app.document.operations import is_blank
from app.panels.widgets import column, label, thin_bar
from app.runner.status import Phase, Status
from simcore.engine.fire.verdict import describe_fire
from simcore.engine.measuring.assistance import describe_assistance, has_ended_early
from simcore.engine.setup.warnings import count_people
from simcore.layers import Layer
from simcore.learn.sources import get_material
from simcore.scene.layout import get_layout
from simcore.scene.schema import FLUID_LISTS, Scene
from simcore.scene.ways_out import list_ways_out

_CLEARANCE, _HIGHEST_BAR = 24, 100  # pixels


class Banner(QFrame):
    """Floats at the top of another widget. While someone `is_drawing`, it gets out of the pointer's way."""

    def __init__(self, over: QWidget, is_drawing: Callable[[], bool] = lambda: False) -> None:
        super().__init__(over)
        self.setObjectName("banner")
        self.text = label(wrap=True)
        self.text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.bar = thin_bar()
        layout = column(self, margin=9)
        layout.addWidget(self.text)
        layout.addWidget(self.bar)
        self._over, self._is_drawing, self._in_the_way = over, is_drawing, False
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._shown: tuple[str, float | None, bool] = ("", None, False)
        over.installEventFilter(self)
        self.hide()

    def say(self, text: str, progress: float | None = None, *, error: bool = False) -> None:
        """An empty text hides the banner."""
        if (text, progress, error) == self._shown:
            return
        self._shown = text, progress, error
        self.text.setText(text)
        self.text.setProperty("role", "error" * error)
        self.text.style().polish(self.text)
        self.bar.setVisible(progress is not None)
        self.bar.setValue(round(100 * (progress or 0)))
        self._place()
        self.setVisible(bool(text) and not self._in_the_way)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Show, QEvent.Type.Hide):
            self._place()
        elif watched is self._over and event.type() in (QEvent.Type.MouseMove, QEvent.Type.Leave):
            near = isinstance(event, QMouseEvent) and (
                event.position().y() < self.geometry().bottom() + _CLEARANCE
                or (self._in_the_way and event.buttons() != Qt.MouseButton.NoButton)
            )
            self._in_the_way = near and self._is_drawing()
            self.setVisible(bool(self._shown[0]) and not self._in_the_way)
        return False

    def _place(self) -> None:
        """It goes below the counters and the buttons in the corners, if it would run into them."""
        width = min(self.fontMetrics().horizontalAdvance(self.text.text()) + 40, 560, self._over.width() - 24)
        place = QRect((self._over.width() - width) // 2, 12, width, self.heightForWidth(width))
        for other in self._over.children():
            if isinstance(other, QWidget) and other is not self:
                other.installEventFilter(self)
                if other.isVisible() and other.geometry().intersects(place) and other.height() < _HIGHEST_BAR:
                    place.moveTop(other.geometry().bottom() + 6)
        self.setGeometry(place)


def next_step(scene: Scene, *, guided: bool) -> str:
    """Return what to do in a scene that cannot run yet. One who is `guided` is also told when it can."""
    if Layer.FLUID in scene.layers:
        return "Choose Add fluid, draw smoke, water or an inflow, and press Play." * (
            not any(scene.elements(FLUID_LISTS))
        )
    if scene.footage is not None:
        if get_material(scene) is not None:
            return "The model is trained. Press Forecast or What if, in the Learn tab."
        if get_layout(scene).exits:
            return "Press Train, in the Learn tab."
        return "Trace the floor with Room. " * is_blank(scene) + "Put a Door where people leave."
    if is_blank(scene):
        return (
            "Trace the plan with Room and Wall."
            if scene.backdrops
            else "Drag here to draw a room. Or drop a floor plan on the window."
        )
    if scene.has_hazards and not scene.all_groups:
        return "Press Play to watch the smoke, or choose People and click a room."
    stays = any(group.goal or group.route or group.branches for group in scene.all_groups) or (
        scene.all_groups and not guided
    )
    if not stays and not list_ways_out(scene):
        return "Choose Door, and click an outer wall to make an exit."
    if not scene.all_groups:
        return "Choose People, and click a room to fill it with people."
    return "Press Play. You can go on drawing while it runs." * guided


def announce(banner: Banner, status: Status, advice: str = "", *, recorded: bool = False) -> None:
    """Show the most important thing about a run in the banner, or hide the banner."""
    if status.phase is Phase.FAILED:
        banner.say(status.error, error=True)
    elif status.phase is Phase.COMPILING:
        text = "Getting the model ready for this computer. This happens only once."
        banner.say(f"{advice}\n{text}".strip(), status.compiled)
    elif advice and not (status.frame is not None and status.frame.time):
        banner.say(advice)
    elif status.phase is not Phase.FINISHED or status.frame is None:
        banner.say("")
    elif recorded:
        banner.say("The recording ends here.")
    elif status.frame.fluid is not None:
        banner.say("The time limit is reached.")
    elif verdict := describe_fire(status.summary or {}):
        people = (status.summary or {})["people"]
        total = f"{people['exited']:,} of {count_people(people['created'])} got out." * bool(people["created"])
        banner.say(f"{total} {verdict}".strip())
    elif has_ended_early(status.summary or {}):
        banner.say(describe_assistance(status.summary or {}))
    elif status.frame.head_count:
        total = f"The time limit is reached, with {count_people(status.frame.head_count)} inside."
        banner.say("\n".join([total, *(status.summary or {}).get("notes", ())]))
    elif status.exited:
        total = f"Everyone is out: {count_people(status.exited)} in {status.frame.time:.1f} s."
        banner.say("\n".join([total, *(status.summary or {}).get("notes", ())]))
    else:
        banner.say("There is nobody in this scene.")
