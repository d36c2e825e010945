"""The strip along the foot of a picture: a scale bar, and a legend to each colouring."""

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QConicalGradient, QGradient, QLinearGradient, QPainter, QPen

from app.picture.camera import Camera
from app.picture.colouring import DENSITY_SHADING, Colouring, Colours, Compass, Ramp, Swatches, colouring_of
from app.picture.plan import round_length
from app.picture.theme import SERIES, Theme, translucent
from simcore.scene.schema import Scene

_HEIGHT, _PAD, _BAR = 28, 9, 110
_LEFT = Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignLeft


class _Card:
    """A row of text and small figures, measured as it is filled and then painted."""

    def __init__(self, painter: QPainter, theme: Theme) -> None:
        self._painter, self._theme = painter, theme
        self._items: list[tuple[float, float, str | QColor | Colours | None, bool]] = []
        self.width: float = _PAD

    def text(self, text: str, gap: float = 6) -> None:
        text = self._painter.fontMetrics().elidedText(" ".join(text.split()), Qt.TextElideMode.ElideRight, 190)
        self._add(self._painter.fontMetrics().horizontalAdvance(text), text, gap)

    def swatch(self, colour: str) -> None:
        self._add(11, QColor(colour), 4)

    def bar(self, table: Colours) -> None:
        self._add(_BAR, table, 6)

    def wheel(self, table: Colours) -> None:
        self._add(22, table, 6, round=True)

    def ruler(self, length: float) -> None:
        self._add(length, None, 7)

    def _add(self, width: float, item: str | QColor | Colours | None, gap: float, round: bool = False) -> None:
        self._items.append((self.width, width, item, round))
        self.width += width + gap

    def paint(self, left: float, top: float) -> None:
        painter, theme, middle = self._painter, self._theme, top + _HEIGHT / 2
        painter.setPen(QColor(theme.border))
        painter.setBrush(translucent(theme.panel, 0.92))
        painter.drawRoundedRect(QRectF(left, top, self.width + 3, _HEIGHT), 6, 6)
        for offset, width, item, round in self._items:
            x = left + offset
            centre = QPointF(x + width / 2, middle)
            painter.setPen(QPen(QColor(theme.text), 1.5) if isinstance(item, str | None) else Qt.PenStyle.NoPen)
            if isinstance(item, str):
                painter.drawText(QRectF(x, top, width + 4, _HEIGHT), _LEFT, item)
            elif item is None:
                ticks = [QLineF(end, middle - 4, end, middle + 4) for end in (x, x + width)]
                painter.drawLines([QLineF(x, middle, x + width, middle), *ticks])
            elif isinstance(item, QColor) or round:
                painter.setBrush(item if isinstance(item, QColor) else _filled(QConicalGradient(centre, 0), item))
                painter.drawEllipse(centre, width / 2, width / 2)
            else:
                painter.setBrush(_filled(QLinearGradient(x, 0, x + width, 0), item))
                painter.drawRoundedRect(QRectF(x, middle - 5, width, 10), 2, 2)


def _filled(gradient: QGradient, table: Colours) -> QGradient:
    for row in range(0, 256, 15):
        gradient.setColorAt(row / 255, QColor(*table[row].tolist()))
    return gradient


def _explain(card: _Card, colouring: Colouring, room: float, title: str | None = None) -> None:
    card.text(title or colouring.title, gap=12)
    match colouring:
        case Ramp():
            card.text(f"{colouring.channel.usual[0]:g}")
            card.bar(colouring.table)
            card.text(f"{colouring.top:g}")
        case Compass():
            card.wheel(colouring.table)
        case Swatches():
            for number, name in enumerate(colouring.names):
                if card.width > room - 200:
                    card.text(f"and {len(colouring.names) - number} more")
                    break
                card.swatch(SERIES[number % len(SERIES)])
                card.text(name, gap=10)


def paint_footer(painter: QPainter, camera: Camera, theme: Theme, scene: Scene) -> None:
    top, metres = camera.height - _HEIGHT - 8, round_length(45 / camera.scale)
    scale = _Card(painter, theme)
    scale.ruler(metres * camera.scale)
    scale.text(f"{metres:g} m")
    scale.paint(8, top)

    legends: list[tuple[Colouring, str | None]] = [(colouring_of(scene), None)]
    if scene.view.density_map:
        legends.append((DENSITY_SHADING, f"Floor ({DENSITY_SHADING.channel.unit})"))
    for colouring, title in legends:
        card = _Card(painter, theme)
        _explain(card, colouring, camera.width - scale.width - 30, title)
        card.paint(camera.width - card.width - 11, top)
        top -= _HEIGHT + 5


def paint_caption(painter: QPainter, theme: Theme, *parts: str) -> None:
    """A line at the top left, for pictures that have no status bar."""
    card = _Card(painter, theme)
    for part in filter(None, parts):
        card.text(part, gap=14)
    card.width -= 8
    card.paint(8, 8)
