"""A scene's lesson: its notes and buttons, or one step of it at a time."""

from functools import partial

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor, QResizeEvent, QShowEvent, QTextCursor
from PySide6.QtWidgets import QButtonGroup, QHBoxLayout, QSizePolicy, QToolButton, QWidget

from app.document import Change, Document
from app.panels.widgets import column
from app.teaching.lesson_progress import LessonProgress, LessonStep
from app.teaching.lesson_text import LessonText, TextButton
from simcore.scene.lessons import Question, split_notes
from simcore.scene.schema import Scene

_OPEN_QUESTION = Question(text="What do you think will happen?")
_LETTERS = "ABCD"
_SMALLEST = 0.85  # of the size of the text, to which it shrinks before it is scrolled


def has_lesson(scene: Scene) -> bool:
    """Tell whether a scene has notes, a question or buttons to show."""
    return bool(scene.notes.strip() or (scene.lesson and (scene.lesson.tries or scene.lesson.question)))


class LessonPanel(QWidget):
    """In the ordinary window it goes step by step only if the lesson asks a question. In presenting it always does."""

    def __init__(self, document: Document, progress: LessonProgress) -> None:
        super().__init__()
        self._document, self._progress, self._text_size = document, progress, 0
        self._shown: object = None
        self._accent: QColor | None = None
        self.text, self._bar, self.steps = LessonText(), QWidget(), QButtonGroup(self)
        self.text.setAccessibleName("Lesson")
        row = QHBoxLayout(self._bar)
        row.setContentsMargins(6, 4, 6, 0)
        row.setSpacing(2)
        for step in LessonStep:
            button = QToolButton()
            button.setText(step.name.capitalize())
            button.setCheckable(True)
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
            self.steps.addButton(button, step)
            row.addWidget(button)
        self.steps.idClicked.connect(lambda number: progress.go_to(LessonStep(number)))
        layout = column(self, spacing=0)
        layout.addWidget(self._bar)
        layout.addWidget(self.text, 1)
        self.setObjectName("page")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self._follow(Change.OPENED)
        document.subscribe(self._follow)
        progress.changed.connect(lambda: self._follow(Change.OPENED))

    def enlarge(self, text_size: int) -> None:
        """Draw it for a projector, with text of so many pixels if that fits."""
        self._text_size = text_size
        self._bar.setStyleSheet(f"font-size: {round(0.75 * text_size)}px")
        self._follow(Change.OPENED)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self._accent not in (None, self.palette().accent().color()):
            self._follow(Change.EDITED)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_text()

    def showEvent(self, event: QShowEvent) -> None:
        self._fit_text()

    def _follow(self, change: Change) -> None:
        if change not in (Change.OPENED, Change.EDITED):
            return
        scene, progress = self._document.scene, self._progress
        pressed = [progress.is_on(each) for each in progress.tries]
        self._accent = self.palette().accent().color()
        looks = self._accent.name(), self._text_size
        if (state := (scene.notes, scene.lesson, pressed, progress.step, progress.prediction, looks)) == self._shown:
            return
        self._shown, scrolled = state, self.text.verticalScrollBar().value() * (change is Change.EDITED)
        is_stepped = progress.question is not None or bool(self._text_size)
        self._bar.setVisible(is_stepped)
        self.steps.button(progress.step).setChecked(True)
        if is_stepped:
            self._write_step(progress.question or _OPEN_QUESTION)
        else:
            self.text.begin(scene.notes)
        if not is_stepped or progress.step is LessonStep.ANSWER:
            self.text.add_buttons([self._offer_try(number, on) for number, on in enumerate(pressed)], under="try")
        self.text.moveCursor(QTextCursor.MoveOperation.Start)
        self._fit_text()
        self.text.verticalScrollBar().setValue(scrolled)

    def _write_step(self, question: Question) -> None:
        text, progress, notes = self.text, self._progress, split_notes(self._document.scene.notes)
        step, chosen = progress.step, question.choices[progress.prediction - 1] if progress.prediction else ""
        if step is LessonStep.QUESTION and self._text_size:
            text.begin(notes.introduction)
            text.add_line(question.text, large=True)
            text.add_buttons([self._offer_step("Make a prediction →", LessonStep.PREDICT)])
        elif step < LessonStep.RUN:
            text.begin(notes.introduction if step is LessonStep.QUESTION else "")
            text.add_line(question.text, large=True)
            if not question.choices:
                text.add_line("Make a prediction before you look.")
            choices = [self._offer_choice(number, each) for number, each in enumerate(question.choices, 1)]
            text.add_buttons(choices or [self._offer_step("Run it →", LessonStep.RUN)])
        elif step is LessonStep.RUN:
            text.begin(notes.watch)
            if chosen:
                text.add_line(f"Your prediction: {chosen}", at_top=True)
            again = "▶ Run both side by side" if question.changes else "▶ Run it again"
            replay = TextButton(again, "Play it from the start", progress.run)
            text.add_buttons([replay, self._offer_step("Show the answer →", LessonStep.ANSWER)])
        else:
            text.begin(f"{question.answer}\n\n{notes.rest}")
            if question.correct is not None:
                is_right = progress.prediction == question.correct
                if chosen:
                    text.add_line("Your prediction was right." if is_right else f"You predicted: {chosen}", at_top=True)
                text.add_line(question.choices[question.correct - 1], large=True, at_top=True)

    def _offer_step(self, text: str, step: LessonStep) -> TextButton:
        return TextButton(text, "Go on to the next step", partial(self._progress.go_to, step))

    def _offer_choice(self, number: int, text: str) -> TextButton:
        progress = self._progress
        words = f"{_LETTERS[number - 1]}. {text}"
        return TextButton(
            words, "Predict this, and run", partial(progress.predict, number), progress.prediction == number
        )

    def _offer_try(self, number: int, is_on: bool) -> TextButton:
        text = f"{'✓' if is_on else '▶'} {self._progress.tries[number].text}"
        help = "Take it back" if is_on else "Make this change, and play"
        return TextButton(text, help, partial(self._progress.press, number), is_on)

    def _fit_text(self) -> None:
        """On a projector, a page that is a little too long gets smaller type."""
        page, font = self.text.document(), self.text.font()
        for size in range(self._text_size, round(_SMALLEST * self._text_size) - 1, -1) if self._text_size else ():
            font.setPixelSize(size)
            page.setDefaultFont(font)
            page.setTextWidth(self.text.width())
            if page.size().height() <= self.text.height():
                break
        page.setTextWidth(self.text.viewport().width())
