"""The `learn` extra: PyTorch trains, and OpenCV reads videos. Playing and forecasting need neither."""

from importlib.util import find_spec

from simcore.errors import InputError

HOW_TO_GET = (
    "Learning needs PyTorch and OpenCV, which come with the learn extra. In Jostle's folder, run\n\n"
    "    python3 packaging/environment.py learn\n\n"
    'or, where Jostle was installed with pip, pip install ".[learn]". A trained crowd plays without them.'
)


def is_installed() -> bool:
    return all(find_spec(name) is not None for name in ("torch", "cv2"))


def require() -> None:
    if not is_installed():
        raise InputError(HOW_TO_GET)
