"""Pictures to trace: reading them from files, and painting them."""

import base64
from functools import lru_cache
from pathlib import Path
from typing import Any

import shapely
from PySide6.QtCore import QBuffer, QPointF, Qt
from PySide6.QtGui import QImage, QImageReader, QPainter, QPolygonF, QTransform

from app.render.camera import Camera
from simcore.errors import InputError
from simcore.files import read_bytes
from simcore.scene.elements import Backdrop

_UNREADABLE = "This picture is damaged, or too large to show."
_LONGEST_SIDE = 4000  # pixels: a larger picture is reduced, since it is kept inside the scene
_LARGEST_PNG = 3_000_000  # bytes: beyond this it is a photograph or a scan, and JPEG suits it


def page_count(path: Path) -> int:
    return len(_pdf(path)) if path.suffix.lower() == ".pdf" else 1


def read_picture(path: Path, page: int = 1) -> QImage:
    """Return an image, or a page of a PDF, on white. Raises InputError."""
    if path.suffix.lower() == ".pdf":
        pages = _pdf(path)
        if not 1 <= page <= len(pages):
            raise InputError(f"{path}: has no page {page}; give 1 to {len(pages)}")
        bitmap = pages[page - 1].render(
            scale=0.75 * _LONGEST_SIDE / max(pages[page - 1].get_size()), rev_byteorder=True
        )
        rgb = bitmap.to_numpy()[..., :3].copy()
        return QImage(rgb.data, rgb.shape[1], rgb.shape[0], rgb.strides[0], QImage.Format.Format_RGB888).copy()
    buffer = QBuffer()
    buffer.setData(read_bytes(path))
    reader = QImageReader(buffer)
    reader.setAutoTransform(True)
    if max(reader.size().toTuple()) > _LONGEST_SIDE:
        reader.setScaledSize(reader.size().scaled(_LONGEST_SIDE, _LONGEST_SIDE, Qt.AspectRatioMode.KeepAspectRatio))
    if (image := reader.read()).isNull():
        raise InputError(f"{path}: cannot be read as a picture ({reader.errorString().lower()})")
    white = QImage(image.size(), QImage.Format.Format_RGB32)
    white.fill(Qt.GlobalColor.white)
    with QPainter(white) as painter:
        painter.drawImage(white.rect(), image)
    return white


def _pdf(path: Path) -> Any:
    import pypdfium2

    try:
        return pypdfium2.PdfDocument(read_bytes(path))
    except pypdfium2.PdfiumError as error:
        raise InputError(f"{path}: cannot be read as a PDF ({error})") from None


def backdrop_keys(name: str, image: QImage, width: float, corner: tuple[float, float] = (0.0, 0.0)) -> dict[str, Any]:
    """Return the keys of a backdrop that is `width` metres wide."""
    for kind in ("PNG", "JPEG"):
        buffer = QBuffer()
        image.save(buffer, kind, -1 if kind == "PNG" else 88)  # type: ignore[call-overload]
        if buffer.size() <= _LARGEST_PNG:
            break
    (x, y), height = corner, width * image.height() / image.width()
    shape = shapely.Polygon([(x, y), (x + width, y), (x + width, y + height), (x, y + height)])
    return {"name": name, "shape": shape, "image": base64.b64encode(buffer.data().data()).decode(), "locked": True}


@lru_cache(maxsize=8)
def _decoded(text: str, halvings: int) -> QImage:
    """The painter's own scaling would drop thin lines."""
    if not halvings:
        return QImage.fromData(base64.b64decode(text))
    whole = _decoded(text, 0)
    return whole.scaledToWidth(max(whole.width() >> halvings, 1), Qt.TransformationMode.SmoothTransformation)


def paint_backdrop(painter: QPainter, camera: Camera, backdrop: Backdrop) -> None:
    corners = [QPointF(*camera.pixel_at(x, y)) for x, y in backdrop.shape.exterior.coords[:4]]
    if (image := _decoded(backdrop.image, 0)).isNull():
        painter.setPen(Qt.GlobalColor.gray)
        painter.drawPolyline([*corners, corners[0]])
        painter.drawText(QPolygonF(corners).boundingRect(), Qt.AlignmentFlag.AlignCenter, _UNREADABLE)
        return
    shown = (corners[1] - corners[0]).manhattanLength() * painter.device().devicePixelRatioF()
    image = _decoded(backdrop.image, max(int(image.width() / max(shown, 1)).bit_length() - 1, 0))
    width, height, transform = image.width(), image.height(), QTransform()
    own = QPolygonF([QPointF(0, height), QPointF(width, height), QPointF(width, 0), QPointF(0, 0)])
    if QTransform.quadToQuad(own, QPolygonF(corners), transform):
        painter.save()
        painter.setOpacity(backdrop.opacity)
        painter.setTransform(transform, True)
        painter.drawImage(0, 0, image)
        painter.restore()
