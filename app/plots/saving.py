"""Saving a plot as PNG, SVG or CSV."""

import re
from pathlib import Path

from PySide6.QtCore import QBuffer, QPoint, Qt
from PySide6.QtGui import QAction, QImage, QPainter
from PySide6.QtSvg import QSvgGenerator

from app.panels.dialogs import ask_where_to_save, attempt
from app.plots.plot import Plot
from app.render.offscreen import png_bytes
from simcore.errors import InputError
from simcore.files import write_atomically
from simcore.formats.measurements import table_text

_KINDS = "Picture (*.png);;Drawing (*.svg);;Table (*.csv)"
_SIZE, _SHARPNESS = (640, 360), 2


def save_plot(plot: Plot, path: Path) -> None:
    """A picture is larger than the plot on its panel."""
    if (suffix := path.suffix.lower()) == ".csv":
        write_atomically(path, table_text(plot.table()).encode())
        return
    if suffix not in (".png", ".svg"):
        raise InputError(f"{path}: give a name that ends in .png, .svg or .csv")
    usual, buffer, drawing = plot.size(), QBuffer(), QSvgGenerator()
    plot.resize(*_SIZE)
    image = QImage(plot.size() * _SHARPNESS, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_SHARPNESS)
    drawing.setOutputDevice(buffer)
    drawing.setSize(plot.size())
    drawing.setViewBox(plot.rect())
    drawing.setResolution(plot.logicalDpiX())
    with QPainter(image if suffix == ".png" else drawing) as painter:
        painter.fillRect(plot.rect(), plot.palette().base())
        plot.render(painter, QPoint(), renderFlags=plot.RenderFlag.DrawChildren)
    plot.resize(usual)
    write_atomically(path, png_bytes(image) if suffix == ".png" else bytes(buffer.data().data()))


def ask_and_save(plot: Plot) -> None:
    name = re.sub(r"\W+", " ", plot.title.partition(" (")[0]).strip()
    if path := ask_where_to_save(plot, "Save the plot", f"{name}.png", _KINDS):
        attempt(plot, "The plot was not saved.", lambda: save_plot(plot, path))


def offer_saving(plot: Plot) -> None:
    """Make a right click on a plot offer to save it."""
    action = QAction("Save this plot…", plot)
    action.triggered.connect(lambda: ask_and_save(plot))
    plot.addAction(action)
    plot.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
