"""The `learn` extra: PyTorch trains, and OpenCV reads videos. Playing and forecasting need neither."""

import sys
from importlib.util import find_spec

from simcore.errors import InputError

_IN_A_BUNDLE = (
    "Learning needs PyTorch and OpenCV, which this bundle leaves out for their size. Install Jostle from its source "
    "with the learn extra, as the manual's page on installing says. A trained crowd plays without them."
)
_FROM_SOURCE = (
    "Learning needs PyTorch and OpenCV, which come with the learn extra. In Jostle's folder, run\n\n"
    "    python3 packaging/environment.py learn\n\n"
    'or, where Jostle was installed with pip, pip install ".[learn]". A trained crowd plays without them.'
)
HOW_TO_GET = _IN_A_BUNDLE if getattr(sys, "frozen", False) else _FROM_SOURCE


def is_installed() -> bool:
    return all(find_spec(name) is not None for name in ("torch", "cv2"))


def require() -> None:
    if not is_installed():
        raise InputError(HOW_TO_GET)
