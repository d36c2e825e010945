"""Looking at pictures in tests."""

import numpy as np
from PySide6.QtGui import QImage


def as_array(image):
    """Rows, columns, and red, green and blue."""
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    return np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def colourful(pixels):
    """Floors, walls and text are nearly grey; people are not."""
    return np.ptp(pixels, axis=-1) > 50
